package infer

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/internal/infer/core"
	"github.com/spinmark/spinmark/internal/infer/diagnose"
	"github.com/spinmark/spinmark/internal/sampler/oracle"
	"github.com/spinmark/spinmark/model"
)

// tolerance is in standard errors. Some thousand comparisons pass it by chance 99 times in 100.
const tolerance = 5

// exact is a posterior summed state by state, from the model's definition alone.
// Sites are the message bits and then the pixels.
type exact struct {
	moments  [][]float64 // ⟨s_i s_j⟩ for j < i, and ⟨s_i⟩ for j = i
	messages []float64   // P(x), with bit k set for x_k = −1
	residual float64
}

func triangle(sites int) [][]float64 {
	rows := make([][]float64, sites)
	for i := range rows {
		rows[i] = make([]float64, i+1)
	}
	return rows
}

func addMoments(moments [][]float64, spins []int8, weight float64) {
	for i, row := range moments {
		w := weight * float64(spins[i])
		for j, s := range spins[:i] {
			row[j] += w * float64(s)
		}
		row[i] += w
	}
}

func logPriorOf(p model.Params, g []int8) float64 {
	var sum, bonds float64
	width := p.Width()
	for mu, v := range g {
		sum += float64(v)
		if width > 0 && mu%width > 0 {
			bonds += float64(v * g[mu-1])
		}
		if width > 0 && mu >= width {
			bonds += float64(v * g[mu-width])
		}
	}
	if p.Prior == model.Lattice {
		return p.Coupling * bonds
	}
	return p.Coupling * sum * sum / float64(2*p.N)
}

func enumerate(j job) exact {
	p, k := j.params, j.params.K()
	e := exact{moments: triangle(k + p.N), messages: make([]float64, 1<<k)}
	variance, spins := p.AssumedNoiseStd()*p.AssumedNoiseStd(), make([]int8, k+p.N)
	states := func(visit func(state int, residual, weight float64)) {
		for state := range 1 << len(spins) {
			for i := range spins {
				spins[i] = 1 - 2*int8(state>>i&1)
			}
			if p.Informed && !slices.Equal(spins[k:], j.Image) {
				continue
			}
			residual := 0.0
			for mu, spread := range j.instance.Code.Spread(spins[:k]) {
				d := j.instance.Observed[mu] - float64(spins[k+mu]) - float64(spread)/math.Sqrt(float64(k))
				residual += d * d
			}
			visit(state, residual, math.Exp(logPriorOf(p, spins[k:])-residual/(2*variance)))
		}
	}
	total := 0.0
	states(func(_ int, _, weight float64) { total += weight })
	states(func(state int, residual, weight float64) {
		addMoments(e.moments, spins, weight/total)
		e.messages[state%(1<<k)] += weight / total
		e.residual += weight / total * residual / (float64(p.N) * variance)
	})
	return e
}

// worstDeviation samples a job and returns the largest error of any mean or pair correlation,
// in standard errors over its independent replicas. It checks the runner's own means on the way.
func worstDeviation(t *testing.T, b backend.Backend, s core.Settings, j job, want exact) float64 {
	t.Helper()
	ctx := context.Background()
	r, err := open(t, b, s, 1, j)
	check(t, err)
	check(t, r.Step(ctx, s.BurnIn))
	moments, state := make([][][]float64, s.MeasuredReplicas()), []int8{}
	for i := range moments {
		moments[i] = triangle(len(want.moments))
	}
	for !r.Done() {
		check(t, r.Step(ctx, 1))
		spins, err := r.batch.Spins(ctx)
		check(t, err)
		for i := range moments {
			state = append(append(state[:0], spins[i].Message...), spins[i].Image...)
			addMoments(moments[i], state, 1/float64(s.Sweeps))
		}
	}
	_, posterior := r.Outcome(0)
	means, worst := slices.Concat(posterior.Means()), 0.0
	for i, row := range want.moments {
		for j, value := range row {
			var m diagnose.Moments
			for _, replica := range moments {
				m.Add(replica[i][j])
			}
			// Independent draws bound the error from below, which matters for spins that seldom flip.
			err := max(m.Err(), math.Sqrt(max(1-value*value, 1e-9)/float64(s.Sweeps*len(moments))))
			if worst = max(worst, math.Abs(m.Mean()-value)/err); i == j {
				worst = max(worst, math.Abs(means[i]-value)/err)
			}
		}
	}
	return worst
}

func TestSamplesMatchEnumeration(t *testing.T) {
	tiny := func(n int, load, ebn0 float64, change func(*model.Params)) model.Params {
		p := point(n, ebn0)
		p.Load = load
		change(&p)
		return p
	}
	plain := core.Settings{Replicas: 64, BurnIn: 200, Sweeps: 3000}
	for _, c := range []struct {
		name   string
		params model.Params
		init   core.Init
		rungs  int
		update core.Update
	}{
		{"blind", tiny(7, 0.7, 0, func(*model.Params) {}), core.InitAMP, 0, core.UpdateHeatBath},
		{"informed", tiny(5, 1.4, -1, func(p *model.Params) { p.Informed = true }), core.InitRandom, 0, core.UpdateHeatBath},
		{"mismatched", tiny(7, 0.6, 2, func(p *model.Params) { p.Coupling, p.NoiseRatio = 3, 1.3 }), core.InitPlanted, 0, core.UpdateHeatBath},
		{"lattice", tiny(9, 0.33, 0, func(p *model.Params) { p.Prior, p.TrueCoupling, p.Coupling = model.Lattice, 0.4, 0.3 }), core.InitAMP, 0, core.UpdateHeatBath},
		{"tempered", tiny(6, 0.7, 4, func(*model.Params) {}), core.InitRandom, 3, core.UpdateHeatBath},
		{"metropolis", tiny(7, 0.7, 0, func(*model.Params) {}), core.InitAMP, 0, core.UpdateMetropolis},
		{"metropolis, lattice", tiny(9, 0.33, 0, func(p *model.Params) { p.Prior, p.TrueCoupling, p.Coupling = model.Lattice, 0.4, 0.3 }), core.InitRandom, 2, core.UpdateMetropolis},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, j := plain, draw(t, c.params, 0)
			s.Init, s.Rungs, s.Update = c.init, c.rungs, c.update
			want := enumerate(j)
			for _, b := range []backend.Backend{oracle.New(), newCPU(t)} {
				if z := worstDeviation(t, b, s, j, want); z > tolerance {
					t.Errorf("%s: a moment is %.1f standard errors from its exact value", b.Info().Name, z)
				}
			}
			j.Assumed.NoiseStd *= 1.05
			z := worstDeviation(t, newCPU(t), s, j, want)
			if t.Logf("σ off by 5%%: %.1f standard errors", z); z <= tolerance {
				t.Error("the wrong sampler passed")
			}
		})
	}
}

func TestTemperingCrossesBarriers(t *testing.T) {
	p := point(7, 13)
	j := draw(t, p, 0)
	want, s := enumerate(j), core.Settings{Init: core.InitRandom, Replicas: 32, BurnIn: 400, Sweeps: 1000}
	if z := worstDeviation(t, newCPU(t), s, j, want); z <= tolerance {
		t.Errorf("plain chains are within %.1f standard errors, so this instance has no barrier", z)
	}
	s.Rungs = 6
	if z := worstDeviation(t, newCPU(t), s, j, want); z > tolerance {
		t.Errorf("tempered chains are %.1f standard errors from an exact moment", z)
	}
}

// overlapChances returns P(q) by the number of bits in which two replicas differ.
func (e exact) overlapChances(k int) []float64 {
	chances := make([]float64, k+1)
	for x, first := range e.messages {
		for other, second := range e.messages {
			differing := 0
			for bits := x ^ other; bits != 0; bits &= bits - 1 {
				differing++
			}
			chances[differing] += first * second
		}
	}
	return chances
}

func TestReplicaObservablesMatchEnumeration(t *testing.T) {
	p := point(6, 0)
	k, j := p.K(), draw(t, p, 0)
	e := enumerate(j)
	want := map[core.Quantity]float64{core.Residual: e.residual}
	for i, row := range e.moments {
		if mean := row[i]; i >= k {
			want[core.ImageQ] += mean * mean / float64(p.N)
			want[core.ImageM] += mean * float64(j.Image[i-k]) / float64(p.N)
		} else {
			want[core.Q] += mean * mean / float64(k)
			want[core.M] += mean * float64(j.Message[i]) / float64(k)
			want[core.Susceptibility] += (1 - mean*mean) * (1 - mean*mean) / float64(k)
			for other, both := range row[:i] {
				covariance := both - mean*e.moments[other][other]
				want[core.Susceptibility] += 2 * covariance * covariance / float64(k)
			}
		}
	}
	b := newCPU(t)
	for _, replicas := range []int{4, 9} {
		s := core.Settings{Replicas: replicas, BurnIn: 100, Sweeps: 384}
		var results []core.Result
		chances := make([]diagnose.Moments, k+1)
		for run := range 150 {
			j.Key = uint64(run)
			results = append(results, finish(t, b, s, j).Results()...)
			seen := make([]float64, k+1)
			for _, bin := range summarise(p, s, results[run:]).Overlaps[0] {
				seen[int(math.Round((1-bin.Overlap)*float64(k)/2))] = bin.Density * bin.Width
			}
			for i, chance := range seen {
				chances[i].Add(chance)
			}
		}
		summary := summarise(p, s, results)
		for q, value := range want {
			if got := summary.Stat(q); math.Abs(got.Mean-value) > tolerance*got.Err {
				t.Errorf("%d replicas: %v = %.4f ± %.4f, want %.4f", replicas, q, got.Mean, got.Err, value)
			}
		}
		for i, chance := range e.overlapChances(k) {
			if got := chances[i]; math.Abs(got.Mean()-chance) > tolerance*got.Err() {
				t.Errorf("%d replicas: P(%d bits differ) = %.4f ± %.4f, want %.4f", replicas, i, got.Mean(), got.Err(), chance)
			}
		}
	}
}

// With y = 0, an image without coupling and a code whose chips cancel, every pixel costs exactly 0.
// Plain Metropolis would flip them all in every sweep, and never change the product of two.
func TestMetropolisIsErgodicAtZeroCost(t *testing.T) {
	j := draw(t, model.Params{N: 2, Load: 1, EbN0: 0, NoiseRatio: 1}, 0)
	code, err := model.NewCode(2, 2, []int8{1, 1, -1, -1})
	check(t, err)
	j.instance.Code, j.instance.Observed, j.Message = code, []float64{0, 0}, []int8{1, 1}
	j.Observed, err = backend.Quantize(j.instance.Observed)
	check(t, err)
	s := core.Settings{Init: core.InitPlanted, Replicas: 64, BurnIn: 200, Sweeps: 3000, Update: core.UpdateMetropolis}
	if z := worstDeviation(t, newCPU(t), s, j, enumerate(j)); z > tolerance {
		t.Errorf("a moment is %.1f standard errors from its exact value", z)
	}
}

// The differences from enumeration are paired, so their errors are far below those of m itself.
func TestNoBiasOverManyTinyInstances(t *testing.T) {
	p, b := point(4, 0), newCPU(t)
	for name, s := range map[string]core.Settings{
		"heat bath":     {Replicas: 2, BurnIn: 100, Sweeps: 1000},
		"metropolis":    {Replicas: 2, BurnIn: 100, Sweeps: 1000, Update: core.UpdateMetropolis},
		"auto":          {Replicas: 2, Sweeps: core.AutoSweeps, MaxSweeps: 2048},
		"auto, planted": {Init: core.InitPlanted, Replicas: 1, Sweeps: core.AutoSweeps, MaxSweeps: 2048, Update: core.UpdateHeatBath},
	} {
		var right, wrong diagnose.Moments
		for realization := range 300 {
			j, want := draw(t, p, realization), 0.0
			for k, row := range enumerate(j).moments[:p.K()] {
				want += row[k] * float64(j.Message[k]) / float64(p.K())
			}
			right.Add(finish(t, b, s, j).Results()[0].Values[core.M] - want)
			j.Assumed.NoiseStd *= 1.1
			wrong.Add(finish(t, b, s, j).Results()[0].Values[core.M] - want)
		}
		if math.Abs(right.Mean()) > 4*right.Err() || math.Abs(wrong.Mean()) < 4*wrong.Err() {
			t.Errorf("%s: m is off by %.5f ± %.5f, and with σ off by 10%% by %.5f ± %.5f", name, right.Mean(), right.Err(), wrong.Mean(), wrong.Err())
		}
	}
}

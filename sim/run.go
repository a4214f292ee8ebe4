package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/spinmark/spinmark/backend"
	"github.com/spinmark/spinmark/cpu"
	"github.com/spinmark/spinmark/internal/files/atomicfile"
	"github.com/spinmark/spinmark/internal/files/store"
	"github.com/spinmark/spinmark/internal/host/version"
)

// A step under way may go on for so long once the run is told to stop. A deadline leaves more time
// than a person who has pressed Ctrl-C has patience.
const stopGrace, deadlineGrace = time.Second, 5 * time.Second

// Options says where and how a study runs. None of them changes the result of a realization.
// The zero value runs all of it on the CPU and keeps it in memory.
type Options struct {
	Backend backend.Backend // nil opens the CPU's, with all threads
	Dir     string          // the run folder, new or of the same study; "" for none
	Shard   Shard

	// Memory bounds the bytes of the host that batches take, the CPU backend's included.
	// 0 is what is available. Give a backend of your own the same bound.
	Memory uint64

	// SaveEvery is the time between saves. 0 chooses it: a tenth of the time run so far, from 2
	// seconds to a minute, and longer where a save would cost over 1%.
	SaveEvery time.Duration

	// Progress is told the share of the work that is done, from 0 to 1, at the start and about ten
	// times a second. Warn is told of damage that was repaired. Either may be nil, and neither is
	// called from two goroutines at once.
	Progress func(share float64)
	Warn     func(line string)
}

// Timing splits the time of one call of Run. All but Elapsed and Summary add up over the batches,
// of which several may run at once.
type Timing struct {
	Elapsed time.Duration // the whole call
	Setup   time.Duration // drawing instances, and preparing codes and W
	AMP     time.Duration // message passing
	Sweeps  time.Duration
	Host    time.Duration // starts, swaps and estimates
	Saving  time.Duration // opening the folder, checkpoints and results
	Summary time.Duration // theory, the rows and their files
}

// run is one call of Run.
type run struct {
	*ledger
	options Options
	planner planner
	began   time.Time
	saved   map[store.Key]int // the sweeps in the checkpoints that were found

	hardware sync.RWMutex // held for reading by each open batch, and for writing by one that must be alone

	mu                  sync.Mutex // guards what follows, the ledger's bits and the callbacks
	timing              Timing
	workDone, workTotal float64
	reported            time.Time
}

// Run carries out a study, or what Options.Dir still lacks of it, and writes the tables of the
// result there. A higher Study.Realizations than the folder's extends it, and so do new points.
// The result has every point of the folder, each at the length that Redo last gave it.
//
// When ctx ends, Run saves within seconds and returns an error that wraps both ErrIncomplete and
// the context's. Bad input gives a *model.ParamError, *backend.MemoryError or *FolderError. A study
// that is refused, also for lack of disk, changes nothing. A complete run in a read-only folder is only summarised.
func Run(ctx context.Context, s Study, o Options) (*Result, error) {
	r := &run{options: o, began: time.Now()}
	// Opening is short, and a stop can only be reported once the folder is open.
	unstoppable := context.WithoutCancel(ctx)
	found, err := o.preview(unstoppable, s)
	if err != nil {
		return nil, err
	}
	if o.Dir != "" && atomicfile.ReadOnly(o.Dir) && found.status().Complete() {
		r.advance(0, true)
		return found.summarise(ctx)
	}
	r.spend(&r.timing.Saving, r.began)
	if o.Backend == nil {
		if o.Backend, err = cpu.New(cpu.Options{Memory: o.Memory}); err != nil {
			return nil, err
		}
		defer o.Backend.Close()
	}
	if err := o.checkRoom(found); err != nil {
		return nil, err
	}
	r.planner = newPlanner(o.Backend, o.Memory)

	opening := time.Now()
	wanted, info := newManifest(s, o.Shard), o.Backend.Info()
	wanted.credit(Engine{Program: version.String(), Backend: info.Name, Detail: info.Detail})
	if r.ledger, err = writeLedger(unstoppable, o.Dir, wanted, r.warn); err != nil {
		return nil, err
	}
	defer r.close()
	if err := r.inherit(unstoppable); err != nil {
		return nil, err
	}
	r.spend(&r.timing.Saving, opening)
	r.saved = r.records.Steps()
	r.workDone, r.workTotal = r.work()
	r.advance(0, true)

	result, err := r.finish(ctx)
	if endedBy(ctx, err) {
		return nil, r.stopped(ctx)
	}
	return result, err
}

func (r *run) finish(ctx context.Context) (*Result, error) {
	// Under Study.TargetError, the results of each round decide what the next one computes.
	for !r.status().Complete() {
		if err := r.whileSaving(ctx, r.compute); err != nil {
			return nil, err
		}
		if err := r.decide(context.WithoutCancel(ctx)); err != nil {
			return nil, err
		}
		r.workDone, r.workTotal = r.work()
	}
	r.advance(0, true)

	lenient, cancel := withGrace(ctx)
	defer cancel()
	summing := time.Now()
	result, err := r.publish(lenient)
	if err != nil {
		return nil, err
	}
	r.spend(&r.timing.Summary, summing)
	result.Timing = r.timing
	result.Timing.Elapsed = time.Since(r.began)
	return result, nil
}

func (r *run) stopped(ctx context.Context) error {
	s, kept := r.status(), "saved"
	if r.dir == "" {
		kept = "done"
	}
	// A count of realizations would mislead: they differ in cost, and a target error decides their number as it goes.
	share := fmt.Sprintf("about %d%%", int(100*s.Progress))
	if s.Progress < 0.01 {
		share = "less than 1%"
	}
	return incomplete{
		fmt.Sprintf("stopped (%v) with %s of the work %s", context.Cause(ctx), share, kept),
		[]error{ctx.Err(), context.Cause(ctx)},
	}
}

// compute runs one round: all that the rows want so far, or under a deadline perhaps only its beginning.
func (r *run) compute(ctx context.Context) error {
	// The units must not change as results come in, so they are cut from the bits as they are now.
	before := *r.ledger
	before.done = slices.Clone(r.done)
	lanes, err := r.planner.lanes(&before)
	if err != nil {
		return err
	}
	turns := inTurn(lanes)
	// The backend runs dry at the end of a round, so only a run that may be cut short has more of them.
	if _, limited := ctx.Deadline(); limited {
		turns = before.untilTestIsDue(turns)
	}
	return r.dispatch(ctx, turns)
}

// dispatch starts each batch as soon as the backend has room for it. When one fails, the others save and stop.
func (r *run) dispatch(ctx context.Context, turns iter.Seq[turn]) error {
	const whole = 1 << 40 // the backend; a batch takes the share of it that its lane was planned with
	room := semaphore.NewWeighted(whole)
	workers, working := errgroup.WithContext(ctx)
	for t := range turns {
		share := whole / int64(t.atOnce)
		if room.Acquire(working, share) != nil {
			break
		}
		workers.Go(func() error {
			err := r.runUnits(working, t.job, t.units)
			if err == nil {
				room.Release(share) // after a failure, no other batch is to start
			}
			if endedBy(working, err) {
				return nil // the group keeps only its first error, and another batch may yet fail to save
			}
			return err
		})
	}
	return cmp.Or(workers.Wait(), ctx.Err())
}

// endedBy reports whether err is no more than the end of ctx.
func endedBy(ctx context.Context, err error) bool {
	if ctx.Err() == nil {
		return false
	}
	return errors.Is(err, context.Canceled) || errors.Is(err, ctx.Err()) || errors.Is(err, context.Cause(ctx))
}

// withGrace returns a context that ends a little after ctx does.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	lenient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() {
		grace := stopGrace
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			grace = deadlineGrace
		}
		time.AfterFunc(grace, cancel)
	})
	return lenient, func() { forget(); cancel() }
}

func (r *run) warn(line string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.options.Warn != nil {
		r.options.Warn(line)
	}
}

// advance adds to the work that is done, and reports it if that is due or forced.
func (r *run) advance(work float64, force bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.workDone += work
	if r.options.Progress == nil || !force && time.Since(r.reported) < stepTime {
		return
	}
	share := 1.0
	if r.workDone < r.workTotal*(1-1e-9) {
		share = r.workDone / r.workTotal
	}
	r.reported = time.Now()
	r.options.Progress(share)
}

func (r *run) spend(account *time.Duration, since time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	addTime(account, since)
}

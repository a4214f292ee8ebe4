package mcmc

import "slices"

// encodeProgress stores what the position alone does not tell.
func (t *task) encodeProgress(b []byte) []byte {
	return append(appendFlag(appendFlag(b, t.final), t.finished), t.meeting.looks...)
}

// decodeProgress also finds the stage, from the position.
func (t *task) decodeProgress(in *reader) {
	last := &t.plan.stages[len(t.plan.stages)-1]
	t.stage = &t.plan.stages[t.plan.stageAt(t.position)]
	if t.version1 {
		t.final, t.finished, t.meeting.looks = t.stage == last, t.position == last.end, nil
		return
	}
	t.final, t.finished = in.flag(), in.flag()
	for i := range t.meeting.looks {
		t.meeting.looks[i] = uint8(in.uvarint(meetingLooks))
	}
	if t.finished {
		t.stage = &t.plan.stages[t.plan.stageAt(t.position-1)]
	}
	in.require(t.finished == (t.position == t.stage.end) && (t.final || !t.finished))
	in.require(t.final && t.stage.measured || !t.final && t.stage != last)
}

// holdsHalfSpins tells whether the tally has them.
func (t *task) holdsHalfSpins() bool {
	return t.final && !t.finished && t.sweeps() > 1 && t.position >= t.stage.half()
}

func (t *task) holdsCompanionSums() bool { return t.blindCompanion() && t.stage.summed(t.position) > 0 }

// encodeAdditions stores the measurements that version 1 lacks.
func (t *task) encodeAdditions(b []byte) []byte {
	y, m := &t.tally, &t.meeting
	for _, value := range [...]int64{t.amp.dot, t.amp.halfErrors, m.gaps[0], m.gaps[1], y.pastDot} {
		b = appendSigned(b, value)
	}
	if t.holdsCompanionSums() {
		b = appendBothSums(appendFloat(b, m.logPosterior), m.sums, t.stage.summed(t.position))
	}
	b = y.profiles[1].append(y.profiles[0].append(b))
	for _, window := range y.windows {
		b = appendTrace(appendTrace(b, window.logPosterior), window.alignment)
	}
	for _, spins := range y.halfSpins {
		b = appendSpins(b, spins)
	}
	for _, values := range y.further {
		b = appendTrace(b, values)
	}
	return append(b, y.samples...)
}

func (t *task) decodeAdditions(in *reader) {
	y, m, replicas := &t.tally, &t.meeting, t.plan.replicas()
	for _, value := range [...]*int64{&t.amp.dot, &t.amp.halfErrors, &m.gaps[0], &m.gaps[1], &y.pastDot} {
		*value = in.signed()
	}
	if t.holdsCompanionSums() {
		m.logPosterior, m.sums = in.float(), in.bothSums(t.shape, t.stage.summed(t.position))
	}
	y.profiles = [2]Profile{in.profile(), in.profile()}
	if !t.final {
		return
	}
	for _, spacing := range t.stage.windows {
		draws := t.stage.windowRecords(spacing, t.position) * replicas
		y.windows = append(y.windows, series{logPosterior: in.trace(draws), alignment: in.trace(draws)})
	}
	for t.holdsHalfSpins() && len(y.halfSpins) < replicas {
		y.halfSpins = append(y.halfSpins, in.spins(t.shape.K))
	}
	if !t.plan.Traces {
		return
	}
	for i := range y.further {
		y.further[i] = in.trace(len(y.alignment))
	}
	if samples := t.stage.samples(t.plan.SpinSamples, t.position); samples > 0 {
		y.samples = slices.Clone(in.bytes(samples * replicas * SampleBytes(t.shape.K, t.shape.N)))
	}
}

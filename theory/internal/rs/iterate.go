package rs

// FirstIteration returns the state evolution of AMP's first iteration. AMP starts with no knowledge
// of the message, and with the mean of the observation for r, which tends to r₀.
func (s System) FirstIteration() State { return s.At(s.start(1, s.Magnetization)) }

// NextIteration returns that of the iteration after this one.
func (st *State) NextIteration() State { return st.At(st.X.Plus(1, st.residual)) }

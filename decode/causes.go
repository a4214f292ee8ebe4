package decode

import "github.com/spinmark/spinmark/internal/infer/core"

// What the checks of a single answer can find, beside those of its algorithm.
const (
	correlatedRows core.Cause = "message passing assumes independent rows, and this code has correlated ones"
	structuredCode core.Cause = "message passing assumes a code of independent fair signs, and this one has structure"
	tooSmall       core.Cause = "message passing needs K ≥ %d and N ≥ %d"
	poorMeans      core.Cause = "its answer leaves %.3g times the assumed noise power, so --sigma is too small or it missed the message"
	meanField      core.Cause = "on a lattice message passing is only a mean-field approximation, which matters at this noise"
	openSign       core.Cause = "the data leave the sign of the image open, and message passing follows only one"

	poorStates core.Cause = "the fit leaves %.3g times the assumed noise power; " +
		"either --sigma is too small, or the chains missed the message"
	wrongPhase core.Cause = "at this load and noise theory has a far better state than a blind start finds, " +
		"and the answer is not it; lower the load or the noise"
	betterTruth core.Cause = "the true message is far more likely than the states of the replicas"
	betterState core.Cause = "a chain from another start found a far more likely state than the replicas"
	otherSign   core.Cause = "the image's other sign is about as likely, and no replica went there; " +
		"compare several --seed values, or lower --alpha"

	otherReading   core.Cause = "the data fit%s far better than the%s that was given"
	unclearReading core.Cause = "the data may be meant%s; say%s if so, and%s if not"
	tooWeak        core.Cause = "the observation has a mean square of %.3g, and the model gives %s %.3g" + rescale
	wrongStrength  core.Cause = "the code's part of the observation is %.2g times as strong as the model has it" + rescale

	rescale = "; check the code, and give --scale or rescale the data"
)

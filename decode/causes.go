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

	otherLevels   core.Cause = betterLevels + "drop --scale and --range to have them fitted"
	levelsAsNoise core.Cause = betterLevels + "the given --sigma counts the difference as noise, so drop it to have them fitted"
	openOffset    core.Cause = "the data leave the offset open, since a lighter image would look like a higher offset; " +
		"the image may be wrong, so subtract the offset if you know it"
	roughLevels core.Cause = "the code is short or its rows overlap, so the fitted gain and offset are rough; " +
		"put the data on the model's scale if you know it"
	noLevels core.Cause = "the code shows in the data, but they fit the model at no gain and offset that could be found; " +
		"strong compression or blurring does that, so do not trust the expected error rates"
	noTrace        core.Cause = "the code explains almost nothing of the data, at any gain and offset" + checkCode
	explainsLittle core.Cause = "the fitted model explains almost nothing: %.2g%% of the data's power, and the rest is taken for noise" + checkCode
	poorModel      core.Cause = "the answer leaves %.3g times the assumed noise power, so --sigma is too small or the data follow another model"

	betterLevels = "the data fit a gain of %.4g and an offset of %.4g far better than those that they were read at; "
	checkCode    = "; check that the code or the key belongs to these data"
	rescale      = "; check the code, and give --scale or rescale the data"
)

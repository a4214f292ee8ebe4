// Package diagnose holds the statistics that tell whether Markov chains have mixed.
//
// R-hat and the effective sample size are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner,
// "Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
// MCMC", with the conventions of ArviZ. They give the same bits on every machine.
package diagnose

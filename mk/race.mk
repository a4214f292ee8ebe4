.PHONY: test-race

# The packages that start goroutines, or whose types are shared between them.
RACE_PACKAGES := ./sim ./cpu ./decode ./internal/infer/... ./internal/files/store ./internal/present/survey

# The detector slows a test about tenfold. Tests with these words in their names check statistics, large
# sizes or damaged input at length, through the same goroutines as the tests that remain.
RACE_SKIPPED := Calibrated Nishimori Theory Coexisting Enumeration Barriers Ergodic NoBias Ripple Expectation \
	Autocorrelation TauDoes LimitRemoves BoundsCover VerdictsOfRuns WrongAnswers HealthyStudies ExactMeans NoDoubt \
	LargeLayouts LargeCode LongRun Altered Lean Advice BarsCover RareFailures RaisingTheCap WithoutTheComparison Levels \
	Weighted StateEvolution Scaling AsksForFew FramesCount ChangeNoOther OtherConventions BadPhase CommonPart TestEstimates

# The detector cannot see into assembly. The portable kernels run on the same goroutines.
RACE_SKIPPED += Conformance/avx

# Of the tests of the program and its reports, these reach their own goroutines: the one that awaits a signal, those of
# bench, and those that solve the theory for a figure.
RACE_PROGRAM_TESTS := EveryKindOfStopSaves|BenchComparesInstructionSets|ReportDependsOnTheRunAlone|OneRSBIsNotJoined

test-race: ## Test the concurrent code under the race detector; needs a C compiler
	CGO_ENABLED=1 $(GO) test -race -skip '$(subst $() ,|,$(RACE_SKIPPED))' $(RACE_PACKAGES)
	CGO_ENABLED=1 $(GO) test -race -run '$(RACE_PROGRAM_TESTS)' ./cmd/spinmark ./internal/present/report

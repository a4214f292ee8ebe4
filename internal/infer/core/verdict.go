package core

import (
	"fmt"
	"strings"
)

// Verdict says whether the estimates of a point can be trusted.
type Verdict string

// The verdicts.
const (
	OK          Verdict = "ok"          // the bias that is left is small beside the standard errors
	Short       Verdict = "short"       // the chains move, but need more sweeps
	Stuck       Verdict = "stuck"       // the chains stay in states that are not the equilibrium
	Unconverged Verdict = "unconverged" // message passing did not settle
	Few         Verdict = "few"         // each realization is right, but they are too few for their error bar
	Unchecked   Verdict = "unchecked"   // the run holds nothing to judge it by
)

// Judge gathers the evidence on one point that its Totals lack, and gives the verdict.
type Judge interface {
	Add(Result)
	Judge() Finding
}

// Cause is a kind of trouble. Its value is the sentence that describes it, with a verb of package
// fmt for each figure.
type Cause string

// Finding is what a check saw, and what to do about it.
type Finding struct {
	Verdict Verdict
	Cause   Cause // it may be empty if the verdict is OK
	Figures []any
	Notes   []Finding // lesser things that were seen

	// The remedies. Each holds only the settings to change.
	Instead Settings // these need a new run
	Longer  Settings // these can be given to the point in its run folder
}

// Found returns a finding without a remedy.
func Found(verdict Verdict, cause Cause, figures ...any) *Finding {
	return &Finding{Verdict: verdict, Cause: cause, Figures: figures}
}

// Using adds a remedy that needs a new run.
func (f *Finding) Using(instead Settings) *Finding {
	f.Instead = instead
	return f
}

// FirstFinding runs checks in order until one has a finding. If all return nil, the verdict is OK.
func FirstFinding(checks ...func() *Finding) Finding {
	for _, check := range checks {
		if f := check(); f != nil {
			return *f
		}
	}
	return Finding{Verdict: OK}
}

// Advice puts a finding into words. For a point in a run folder, which is written as in a shell,
// the text may lead up to a command. Without a folder, the remedies are flags of spinmark decode.
func (f Finding) Advice(folder string) (text, command string) {
	var clauses, remedies []string
	for _, seen := range append([]Finding{f}, f.Notes...) {
		if seen.Cause != "" {
			clauses = append(clauses, fmt.Sprintf(string(seen.Cause), seen.Figures...))
		}
	}
	if f.Instead != (Settings{}) {
		remedies = append(remedies, "use"+f.Instead.flags(folder != ""))
	}
	switch {
	case f.Longer == Settings{}:
	case folder == "":
		remedies = append(remedies, "try"+f.Longer.flags(false))
	default:
		remedies, command = append(remedies, "run:"), "spinmark resume "+folder+f.Longer.flags(true)
	}
	if remedies != nil {
		clauses = append(clauses, strings.Join(remedies, ", or "))
	}
	return strings.Join(clauses, "; "), command
}

// flags writes the settings that are not zero, each after a space. A study needs their switches too.
func (s Settings) flags(study bool) (text string) {
	for _, row := range Table {
		if row.in(&s).IsZero() {
			continue
		}
		if study && row.Switch != "" {
			text += " --" + row.Switch
		}
		text += fmt.Sprintf(" --%s %v", row.Flag, row.Typed(s))
	}
	return text
}

package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// coresPerGPU is what a GPU needs to keep it busy.
const coresPerGPU = 4

// These match sbatch options, and the same settings in the environment after optionOf.
var (
	asksForGPU  = regexp.MustCompile(`^(-G|--gpus(-per-\w+)?=|--(gres|tres-per-task)=(.*,)?(gres[/:])?gpu)`)
	aboutGPUs   = regexp.MustCompile(`^(-G|--gpu|--[a-z]+-per-gpu|--gres-flags|--tres-bind)`)
	resources   = regexp.MustCompile(`^(--gres|--tres-per-task)=(.*)`)
	gpuResource = regexp.MustCompile(`^(gres[/:])?(gpu|mps|shard)\b`)
	setsMemory  = regexp.MustCompile(`^--mem(=|-per-)`)
	setsCores   = regexp.MustCompile(`^(-c|--cpus-per-|--exclusive)`)
	setsPlace   = regexp.MustCompile(`^(-[pqCw]|--(partition|qos|constraint|nodelist|reservation)=)`)
	memorySize  = regexp.MustCompile(`^(?i)(\d{1,9}(?:\.\d+)?) ?(?:([KMGT])(?:i?B)?)?$`)
)

// optionOf returns the option that a setting of the environment stands for, or "".
func optionOf(setting string) string {
	name, value, _ := strings.Cut(setting, "=")
	name, forSbatch := strings.CutPrefix(name, "SBATCH_")
	if !forSbatch || value == "" {
		return ""
	}
	return "--" + strings.ReplaceAll(strings.ToLower(name), "_", "-") + "=" + value
}

// given tells whether the user has an option of some kind for both jobs.
func (s Submission) given(kind *regexp.Regexp) bool {
	return slices.ContainsFunc(s.Extra, kind.MatchString) ||
		slices.ContainsFunc(os.Environ(), func(setting string) bool { return kind.MatchString(optionOf(setting)) })
}

// WantsGPUs tells whether the shards ask for a GPU, in any spelling.
func (s Submission) WantsGPUs() bool { return s.GPUs != "" || s.given(asksForGPU) }

// withoutGPUs returns an option less whatever it says of GPUs, or "" if nothing is left.
func withoutGPUs(option string) string {
	if list := resources.FindStringSubmatch(option); list != nil {
		if kept := slices.DeleteFunc(strings.Split(list[2], ","), gpuResource.MatchString); len(kept) > 0 {
			return list[1] + "=" + strings.Join(kept, ",")
		}
		return ""
	}
	if aboutGPUs.MatchString(option) {
		return ""
	}
	return option
}

// suggestions returns the requests that spinmark adds where the user has made none.
func (s Submission) suggestions() (options []string) {
	if s.Threads == 0 && s.WantsGPUs() && !s.given(setsCores) {
		count, _ := strconv.Atoi(s.GPUs[strings.LastIndex(s.GPUs, ":")+1:])
		options = append(options, fmt.Sprintf("--cpus-per-task=%d", coresPerGPU*max(1, count)))
	}
	if s.Mebibytes == 0 && s.NeededMebibytes > 0 && !s.given(setsMemory) {
		options = append(options, fmt.Sprintf("--mem=%dM", s.NeededMebibytes))
	}
	return options
}

// ParseMebibytes reads an amount of memory as sbatch does: in powers of 1024, and in M without a unit.
func ParseMebibytes(text string) (int, error) {
	if parts := memorySize.FindStringSubmatch(text); parts != nil {
		number, _ := strconv.ParseFloat(parts[1], 64)
		kibibytes := number * float64(int64(1)<<(10*strings.Index("KMGT", cmp.Or(strings.ToUpper(parts[2]), "M"))))
		if kibibytes >= 1 && kibibytes < 1<<40 {
			return int(kibibytes+1023) / 1024, nil
		}
	}
	return 0, errors.New("is not an amount of memory; write it like 500M or 16G")
}

// CheckEnvironment refuses settings under which spinmark could not follow its jobs.
func CheckEnvironment() error {
	if os.Getenv("SBATCH_CLUSTERS") != "" || strings.Contains(os.Getenv("SLURM_CLUSTERS"), ",") || os.Getenv("SLURM_CLUSTERS") == "all" {
		return errors.New("SBATCH_CLUSTERS, or a list in SLURM_CLUSTERS, would send the jobs where spinmark cannot follow them; " +
			"unset it, and name one cluster in SLURM_CLUSTERS, which squeue reads too")
	}
	return nil
}

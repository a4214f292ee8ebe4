package slurm

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// The errors of this file complete a sentence that starts with the text that was given.

var (
	slurmTime = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,7})(?::(\d{1,2}))?(?::(\d{1,2}))?$`)
	gpuCount  = regexp.MustCompile(`^(\w[\w.-]*:)?[1-9]\d{0,2}$`)
	// One word, or one word with a value that holds no further option.
	oneOption  = regexp.MustCompile(`^(--[\w-]+(=(?s:.*))?|-[A-Za-z]\S*)$`)
	keptOption = regexp.MustCompile(`^(-[aJMd]|--(array|job-name|clusters?|dependency|wrap)(=|$))`)
)

// ParseMinutes reads a time limit in one of sbatch's forms or like 1h30m, and rounds it up as Slurm does.
func ParseMinutes(text string) (int, error) {
	limit, _ := time.ParseDuration(text)
	if parts := slurmTime.FindStringSubmatch(text); parts != nil {
		units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
		if parts[1] == "" && parts[4] == "" { // MINUTES[:SECONDS]
			units = []time.Duration{0, time.Minute, time.Second, 0}
		}
		seconds := int64(0)
		for i, unit := range units {
			n, _ := strconv.ParseInt(parts[i+1], 10, 64) // an absent part is 0
			seconds += n * int64(unit/time.Second)
		}
		limit = time.Duration(min(seconds, 1e9)) * time.Second
	}
	if limit <= 0 || limit > 366*24*time.Hour {
		return 0, errors.New("is not a time of up to a year; write it like 90m, 12h, 12:00:00 or 2-00:00:00")
	}
	return int((limit + time.Minute - 1) / time.Minute), nil
}

// ParseGPUs checks a request for GPUs, and returns "" for none.
func ParseGPUs(text string) (string, error) {
	if text == "0" || text == "" {
		return "", nil
	}
	if !gpuCount.MatchString(text) {
		return "", errors.New("is not COUNT or TYPE:COUNT; write it like 1 or a100:2")
	}
	return text, nil
}

// CheckOption checks one option that a user passes on to sbatch.
func CheckOption(text string) error {
	if !oneOption.MatchString(text) || strings.Contains(text, " --") {
		return errors.New("is not one sbatch option; repeat the flag for each, and write them like --account=physics")
	}
	if name := keptOption.FindString(text); name != "" {
		return fmt.Errorf("cannot be passed on: spinmark could not follow its jobs under another %s", strings.TrimSuffix(name, "="))
	}
	return nil
}

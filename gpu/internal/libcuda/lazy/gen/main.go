// Command gen reads a preprocessed cuda.h and writes the forwarders that lazy.c includes.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"strings"
)

var (
	prototype = regexp.MustCompile(`\bCUresult\s+(cu\w+)\s*\(([^()]*)\)\s*;`)
	lastWord  = regexp.MustCompile(`\w+\s*$`)
)

// beforeInit holds the functions that work when cuInit fails, as error messages need them to.
var beforeInit = map[string]bool{"cuDriverGetVersion": true, "cuGetErrorName": true, "cuGetErrorString": true}

func forwarders(header string) (string, error) {
	var out strings.Builder
	seen := map[string]bool{"cuInit": true}
	for _, match := range prototype.FindAllStringSubmatch(header, -1) {
		name, parameters := match[1], strings.Join(strings.Fields(match[2]), " ")
		if seen[name] {
			continue
		}
		seen[name] = true
		var arguments []string
		if parameters != "void" {
			for parameter := range strings.SplitSeq(parameters, ",") {
				arguments = append(arguments, lastWord.FindString(parameter))
			}
		}
		needsInit := 1
		if beforeInit[name] {
			needsInit = 0
		}
		fmt.Fprintf(&out, "FORWARD(%s, %d, (%s), (%s))\n", name, needsInit, parameters, strings.Join(arguments, ", "))
	}
	if !seen["cuLaunchKernel"] {
		return "", errors.New("the input is not a preprocessed cuda.h")
	}
	return out.String(), nil
}

func main() {
	header, err := io.ReadAll(os.Stdin)
	if err != nil {
		log.Fatal(err)
	}
	text, err := forwarders(string(header))
	if err != nil {
		log.Fatal(err)
	}
	if _, err := os.Stdout.WriteString(text); err != nil {
		log.Fatal(err)
	}
}

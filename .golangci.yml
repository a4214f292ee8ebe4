version: "2"

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - nolintlint
    - revive
    - unconvert
    - usetesting
  settings:
    # The layers of docs/development.md, from the lowest up. A rule denies a layer's packages to all files
    # but those of that layer and the higher ones. Tests may import anything.
    depguard:
      rules:
        model:
          files: [$all, "!$test", "!${config-path}/{model,backend,internal/sampler,backend/backendtest,cpu,gpu,kernels,internal/files,internal/infer,theory,sim,decode,tensors,internal/present,internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/model, desc: it is in a higher layer}
            - {pkg: github.com/spinmark/spinmark/backend, desc: it is in a higher layer}
        sampler:
          files: [$all, "!$test", "!${config-path}/{internal/sampler,backend/backendtest,cpu,gpu,kernels,internal/files,internal/infer,theory,sim,decode,tensors,internal/present,internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/internal/sampler, desc: it is in a higher layer}
            - {pkg: github.com/spinmark/spinmark/backend/backendtest, desc: it is in a higher layer}
        backends:
          files: [$all, "!$test", "!${config-path}/{cpu,gpu,kernels,internal/files,internal/infer,theory,sim,decode,tensors,internal/present,internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/cpu, desc: it is in a higher layer}
            - {pkg: github.com/spinmark/spinmark/gpu, desc: it is in a higher layer}
            - {pkg: github.com/spinmark/spinmark/kernels, desc: it is in a higher layer}
        files:
          files: [$all, "!$test", "!${config-path}/{internal/files,internal/infer,theory,sim,decode,tensors,internal/present,internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/internal/files, desc: it is in a higher layer}
        inference:
          files: [$all, "!$test", "!${config-path}/{internal/infer,theory,sim,decode,tensors,internal/present,internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/internal/infer, desc: it is in a higher layer}
            - {pkg: github.com/spinmark/spinmark/theory, desc: it is in a higher layer}
        api:
          files: [$all, "!$test", "!${config-path}/{sim,decode,tensors,internal/present,internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/sim, desc: it is in a higher layer}
            - {pkg: github.com/spinmark/spinmark/decode, desc: it is in a higher layer}
            - {pkg: github.com/spinmark/spinmark/tensors, desc: it is in a higher layer}
        presentation:
          files: [$all, "!$test", "!${config-path}/{internal/present,internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/internal/present, desc: it is in a higher layer}
        command-line:
          files: [$all, "!$test", "!${config-path}/{internal/cli,cmd,bench}/**"]
          deny:
            - {pkg: github.com/spinmark/spinmark/internal/cli, desc: it is in a higher layer}
    errcheck:
      exclude-functions:
        # A bufio.Writer keeps its first error for Flush.
        - (*bufio.Writer).Write
        - (*bufio.Writer).WriteByte
        - (*bufio.Writer).WriteString
    forbidigo:
      forbid:
        - pattern: ^(fmt\.Print(f|ln)?|print(ln)?|os\.Exit|log\.(Print|Fatal).*)$
          msg: only programs print or exit
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: context-as-argument
          arguments:
            - allowTypesBefore: "*testing.T,testing.TB,*testing.B"
        - name: error-return
        - name: package-comments
        - name: receiver-naming
        - name: unreachable-code
  exclusions:
    presets:
      - std-error-handling # Close, Remove and printing
    rules:
      - linters: [forbidigo]
        path: (^|/)(cmd|bench|gen[a-z]*)/|main\.go$|_test\.go$
      - linters: [staticcheck]
        path: npz/write\.go$
        text: ModifiedDate # deprecated, but Modified would add a time zone to the file

formatters:
  enable:
    - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  allow-parallel-runners: true

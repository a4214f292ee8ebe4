# Reads the logs of ptxas --verbose and prints each kernel's registers on each architecture.
# It fails if a kernel spills or has a stack frame, or if a log lacks a kernel.

/Compiling entry function/ {
	split($0, quoted, "'")
	kernel = quoted[2]
	architecture = quoted[4]
	if (!(kernel in known)) kernels[++kernel_count] = kernel
	if (!(architecture in known)) architectures[++architecture_count] = architecture
	known[kernel] = known[architecture] = 1
}

/bytes stack frame/ && $1 + $5 + $9 > 0 { fail(kernel " uses local memory on " architecture ":" $0) }

match($0, /Used [0-9]+ registers/) { registers[kernel, architecture] = substr($0, RSTART + 5) + 0 }

END {
	if (architecture_count != ARGC - 1) fail("a log of ptxas names no kernel")
	printf "%-18s", "registers"
	for (a = 1; a <= architecture_count; a++) printf "%7s", architectures[a]
	for (k = kernel_count; k > 0; k--) {
		printf "\n%-18s", kernels[k]
		for (a = 1; a <= architecture_count; a++) {
			needed = !(kernels[k] ~ /_tensor$/ && architectures[a] == "sm_70")
			if (needed && !((kernels[k], architectures[a]) in registers)) fail(kernels[k] " is missing on " architectures[a])
			printf "%7s", registers[kernels[k], architectures[a]]
		}
	}
	print ""
	exit failed
}

function fail(message) {
	print message > "/dev/stderr"
	failed = 1
}

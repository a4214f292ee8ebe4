// The second executor: a launch on the PTX interpreter, and the files that it reports to.
#include <cstdio>
#include <numeric>

#include "standin.h"

namespace standin {

CUresult loadProgram(CUmod_st& module, const char* text) {
    try {
        module.program = ptx::parse(text, settings.swapLine);
    } catch (const ptx::Fault& fault) {
        return violation(CUDA_ERROR_INVALID_PTX, "%s", fault.text.c_str());
    }
    for (auto& [name, function] : module.functions) function.interpreted = &module.program.at(name);
    return CUDA_SUCCESS;
}

void writeCoverage(const CUmod_st& module) {
    if (settings.coverage.empty()) return;
    FILE* file = fopen(settings.coverage.c_str(), "a");
    if (!file) die("cannot write " + settings.coverage);
    for (const auto& [name, kernel] : module.program) {
        for (const ptx::Instruction& op : kernel.code) fprintf(file, "%d %s %s %lu\n", op.line, name.c_str(), op.name.c_str(), op.executed);
    }
    fclose(file);
}

CUresult interpretGrid(CUctx_st& c, const Launch& launch, ptx::Kernel& kernel) {
    auto allocationAt = [&](uint64_t address) -> std::pair<uint64_t, uint64_t> {
        auto after = c.allocations.upper_bound(address);
        if (after == c.allocations.begin()) return {};
        auto [start, size] = *std::prev(after);
        return {start, start + size};
    };
    ptx::Launch given = {launch.arguments.data(), launch.threads, launch.sharedBytes, settings.count != 0, settings.apart != 0, random64, allocationAt};
    ptx::Counts counts;
    // The blocks run from any one on, upwards or downwards.
    uint64_t first = random64() % launch.blocks, step = random64() & 1 ? 1 : launch.blocks - 1;
    for (uint64_t i = 0; i < launch.blocks; i++) {
        unsigned block = (first + i * step) % launch.blocks;
        try {
            ptx::runBlock(kernel, given, block, counts);
        } catch (const ptx::Fault& fault) {
            return violation(CUDA_ERROR_LAUNCH_FAILED, "%s, block %u: %s", kernel.name.c_str(), block, fault.text.c_str());
        }
    }
    ledger->instructions += counts.instructions;
    ledger->bytes += counts.bytes;
    ledger->warpCycles += counts.cycles * (launch.threads / lanes);
    return CUDA_SUCCESS;
}

}  // namespace standin

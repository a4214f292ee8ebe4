// Modules and launches. The PTX supplies each kernel's name, parameters and limits; the code that
// runs is the host's build of the same source, or the PTX itself on the interpreter.
#include <sanitizer/allocator_interface.h>

#include <cstdio>
#include <string_view>

#include "standin.h"

namespace standin {

// The CUDA release that brought a PTX ISA version: 6.3 to 6.5 came with 10.0 to 10.2, and from
// 7.0 on the major number is four behind.
static long firstDriver(int major, int minor) { return major < 7 ? 10000 + 10 * (minor - 3) : 1000 * (major + 4) + 10 * minor; }

static const char* after(std::string_view text, std::string_view word) {
    size_t at = text.find(word);
    return at == text.npos ? "" : text.data() + at + word.size();
}

// The header runs from the kernel's name to its opening brace.
static CUresult addEntry(CUmod_st& module, std::string_view header) {
    std::string name(header.substr(0, header.find_first_of("( \n")));
    const HostKernel* host = hostKernels;
    while (host->name && name != host->name) host++;
    if (!host->name) return violation(CUDA_ERROR_INVALID_PTX, "the PTX has a kernel %s that the source lacks", name.c_str());

    int parameters = 0;
    for (size_t at = 0; (at = header.find(".param ", at)) != header.npos; at++, parameters++) {
        std::string_view type = header.substr(at + strlen(".param "), 5);
        if (type != ".u64 " && type != ".s64 " && type != ".b64 ")
            return violation(CUDA_ERROR_INVALID_PTX, "parameter %d of %s is not a 64-bit integer in the PTX", parameters, name.c_str());
    }
    if (parameters != host->parameters)
        return violation(CUDA_ERROR_INVALID_PTX, "%s has %d parameters in the PTX and %d in the source; run make kernels",
                         name.c_str(), parameters, host->parameters);
    unsigned limit = atoi(after(header, ".maxntid "));
    if (limit == 0) limit = maxThreads;
    int blocks = std::max(1, atoi(after(header, ".minnctapersm ")));
    module.functions[name] = {host, limit, std::min(255, registerFile / int(limit) / blocks)};
    return CUDA_SUCCESS;
}

static CUresult parse(CUmod_st& module, std::string_view ptx) {
    int major, minor, target = atoi(after(ptx, "\n.target sm_"));
    if (sscanf(after(ptx, "\n.version "), "%d.%d", &major, &minor) != 2 || target == 0)
        return violation(CUDA_ERROR_INVALID_IMAGE, "the module is not PTX");
    if (firstDriver(major, minor) > settings.driver)
        return settings.driver < 11010 ? CUDA_ERROR_INVALID_PTX : CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
    if (target > settings.capability) return CUDA_ERROR_INVALID_PTX;
    for (size_t at = 0;;) {
        // Under the sanitizer, string_view::find makes a checked call for every dot of the text.
        auto* entry = static_cast<const char*>(memmem(ptx.data() + at, ptx.size() - at, ".entry ", strlen(".entry ")));
        if (!entry) break;
        at = entry - ptx.data() + strlen(".entry ");
        if (CUresult status = addEntry(module, ptx.substr(at, ptx.find('{', at) - at))) return status;
    }
    return CUDA_SUCCESS;
}

static CUresult checkModule(CUmodule module) {
    if (std::ranges::any_of(current().modules, [&](auto& m) { return &m == module; })) return CUDA_SUCCESS;
    return violation(CUDA_ERROR_INVALID_HANDLE, "the module is not loaded in the current context");
}

bool isLoaded(CUfunction function) {
    for (auto& module : current().modules)
        for (auto& [name, f] : module.functions)
            if (&f == function) return true;
    return false;
}

// The driver is not told how many arguments there are. gorgonia.org/cu allocates exactly one
// pointer for each, and AddressSanitizer knows the size of that allocation.
static CUresult readArguments(Launch& launch, void** arguments) {
    size_t want = launch.kernel->parameters, given = arguments ? want : 0;
    if (arguments && __sanitizer_get_ownership(arguments)) given = __sanitizer_get_allocated_size(arguments) / sizeof(void*);
    if (given != want)
        return violation(CUDA_ERROR_INVALID_VALUE, "%s takes %zu arguments and was given %zu", launch.kernel->name, want, given);
    for (size_t i = 0; i < want; i++) memcpy(&launch.arguments[i], arguments[i], sizeof(uint64_t));
    return CUDA_SUCCESS;
}

}  // namespace standin

using namespace standin;

CUresult cuModuleLoadData(CUmodule* out, const void* image) {
    return call(__func__, context, [&] {
        CUmod_st module;
        if (CUresult status = parse(module, static_cast<const char*>(image))) return status;
        if (settings.executor == "ptx") {
            if (CUresult status = loadProgram(module, static_cast<const char*>(image))) return status;
        }
        *out = &current().modules.emplace_back(std::move(module));
        ledger->live++;
        return CUDA_SUCCESS;
    });
}

CUresult cuModuleGetFunction(CUfunction* out, CUmodule module, const char* name) {
    return call(__func__, context, [&] {
        if (CUresult status = checkModule(module)) return status;
        if (!module->functions.contains(name)) return violation(CUDA_ERROR_NOT_FOUND, "the PTX has no kernel %s", name);
        *out = &module->functions[name];
        return CUDA_SUCCESS;
    });
}

CUresult cuModuleUnload(CUmodule module) {
    return call(__func__, context | releasing, [&] {
        if (CUresult status = checkModule(module)) return status;
        writeCoverage(*module);
        ledger->live -= current().modules.remove_if([&](auto& m) { return &m == module; });
        return CUDA_SUCCESS;
    });
}

CUresult cuFuncSetAttribute(CUfunction f, CUfunction_attribute attribute, int value) {
    return call(__func__, context, [&] {
        if (!isLoaded(f)) return violation(CUDA_ERROR_INVALID_HANDLE, "the kernel is not loaded in the current context");
        if (attribute != CU_FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES)
            return violation(CUDA_ERROR_NOT_SUPPORTED, "attribute %d is not modelled", attribute);
        if (value < 0 || value > settings.shared) return violation(CUDA_ERROR_INVALID_VALUE, "%d bytes of shared memory were asked for", value);
        f->maxShared = value;
        return CUDA_SUCCESS;
    });
}

CUresult cuLaunchKernel(CUfunction f, unsigned blocks, unsigned gridY, unsigned gridZ, unsigned threads, unsigned blockY,
                        unsigned blockZ, unsigned sharedBytes, CUstream stream, void** arguments, void** extra) {
    return call(__func__, context, [&] {
        if (!isLoaded(f)) return violation(CUDA_ERROR_INVALID_HANDLE, "the kernel is not loaded in the current context");
        const char* name = f->host->name;
        if (blocks < 1 || blocks > INT32_MAX) return violation(CUDA_ERROR_INVALID_VALUE, "%s launched with %u blocks", name, blocks);
        if (threads < 1 || threads > f->maxThreads)
            return violation(CUDA_ERROR_INVALID_VALUE, "%s launched with %u threads; its limit is %u", name, threads, f->maxThreads);
        if (sharedBytes > f->maxShared)
            return violation(CUDA_ERROR_INVALID_VALUE, "%s launched with %u bytes of shared memory; the limit is %zu", name, sharedBytes, f->maxShared);
        if (gridY != 1 || gridZ != 1 || blockY != 1 || blockZ != 1 || threads % lanes != 0 || extra)
            return violation(CUDA_ERROR_NOT_SUPPORTED, "%s: kernels/device.h allows only one dimension and whole warps", name);
        Launch launch = {f->host, blocks, threads, sharedBytes};
        if (CUresult status = readArguments(launch, arguments)) return status;
        return enqueue(stream, [launch, interpreted = f->interpreted] {
            ledger->launches[&current() - contexts]++;
            if (settings.executor == "none") return CUDA_SUCCESS;
            return interpreted ? interpretGrid(current(), launch, *interpreted) : runGrid(current(), launch);
        });
    });
}

// A test-only libcuda.so.1 that runs kernels on the CPU and checks how they and the driver are
// used. See docs/gpu-testing.md. One lock covers every call, so all state here is plain.
#pragma once
#include <sanitizer/asan_interface.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <string>
#include <vector>

#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#include "ptx/program.h"
#include "runtime.h"

namespace standin {

inline constexpr int maxDevices = 8, maxThreads = 1024, lanes = 32, registerFile = 1 << 16;
// A kernel gets more shared memory than defaultShared only if it asks.
inline constexpr size_t defaultShared = 48 << 10, maxShared = 228 << 10;
inline constexpr size_t arenaBytes = size_t{16} << 30;

// From SPINMARK_STANDIN, which is read again whenever it changes. It is a list such as "devices=2,fail-at=7",
// in which a name has hyphens in place of capitals.
struct Settings {
    // What the devices claim.
    long devices = 1;
    long memory = 1 << 30;  // bytes on each device
    long taken = 0;         // of those, reported as free but refused to an allocation
    long multiprocessors = 2;
    long capability = 90;
    long driver = 12040;
    long shared = 227 << 10;  // the most bytes that a kernel can ask for

    long seed = 1;     // of the order of threads, and of the garbage
    long garbage = 1;  // 0 leaves new memory untouched, so that a huge allocation costs the host little
    long keys = 1;     // 0 hides device memory with mprotect even where there are protection keys

    // From the call with the number failAt on, failCount calls return failCode.
    long failAt = 0, failCount = 1, failCode = CUDA_ERROR_UNKNOWN;
    std::string failCall;  // count only calls of this function
    long corrupt = -1;     // the device whose results come back with a bit flipped
    std::string ledger;    // a file to keep the Ledger in

    // What runs a launch: "source", the host's build of it; "ptx", the interpreter; or "none", to time the host alone.
    std::string executor = "source";

    // These are for the interpreter.
    long count = 0;        // 1 counts instructions, bytes and cycles in the Ledger
    long apart = 0;        // 1 keeps lanes apart once they have diverged
    long swapLine = 0;     // the line of PTX whose product has its factors swapped
    std::string coverage;  // a file that gains a line for each instruction of an unloaded module
};
extern Settings settings;

// Counts since the settings changed. It is mapped to a file because Go exits without running destructors.
struct Ledger {
    int64_t calls, violations, injected, refusedAllocations;
    int64_t live;       // allocations, streams, modules and context references held now
    int64_t reclaimed;  // those that were still held when their context was destroyed
    int64_t launches[maxDevices];
    int64_t frees;
    int64_t instructions, bytes, warpCycles;  // ptx::Counts, with each block's cycles times its warps
    char failedCall[64];
};
extern Ledger* ledger;

uint64_t random64();
void fillWithGarbage(void* start, size_t bytes);

// Reports a mistake of the program under test, and returns status.
__attribute__((format(printf, 2, 3))) CUresult violation(CUresult status, const char* format, ...);
[[noreturn]] void die(const std::string& why);
char* reserve(size_t bytes, int protection);

}  // namespace standin

// The types that cuda.h leaves opaque.
struct CUfunc_st {
    const standin::HostKernel* host;
    unsigned maxThreads;
    int registers;  // of a thread: all that its launch bounds allow
    size_t maxShared = standin::defaultShared;
    ptx::Kernel* interpreted = nullptr;
};

struct CUmod_st {
    std::map<std::string, CUfunc_st> functions;
    ptx::Module program;  // empty unless the interpreter runs it
};

struct CUstream_st {
    std::deque<std::function<CUresult()>> pending;
};

// A device and its primary context.
struct CUctx_st {
    int references = 0;
    CUresult sticky = CUDA_SUCCESS;  // a fault that every call returns until the context is destroyed
    std::list<CUmod_st> modules;
    std::list<CUstream_st> streams;
    CUstream_st nullStream;

    char* arena = nullptr;
    char* history = nullptr;  // the race detector's record of the arena
    int key = -1;             // the arena's protection key
    size_t extent = 0;        // how much of the arena has ever been in use
    size_t used = 0;
    std::map<CUdeviceptr, size_t> allocations;
};

namespace standin {

extern CUctx_st contexts[maxDevices];

// What every driver function goes through: the lock, error injection, and the checks of state.
enum Needs { nothing = 0, initialised = 1, context = 3, releasing = 4 };
CUresult call(const char* name, int needs, const std::function<CUresult()>& body);
CUctx_st& current();
CUresult checkDevice(CUdevice);
extern bool failing;  // the running call will return an injected error

void refreshSettings();
bool isLoaded(CUfunction);
bool isAllocated(const CUctx_st&, CUdeviceptr start, size_t bytes);
bool isDeviceAddress(const void*);
void setAccessible(CUctx_st&, bool);
void freeAllMemory(CUctx_st&);
CUresult enqueue(CUstream, std::function<CUresult()> work);

struct Launch {
    const HostKernel* kernel;
    unsigned blocks, threads, sharedBytes;
    std::array<uint64_t, maxParameters> arguments;
};
CUresult runGrid(CUctx_st&, const Launch&);

CUresult loadProgram(CUmod_st&, const char* text);
CUresult interpretGrid(CUctx_st&, const Launch&, ptx::Kernel&);
void writeCoverage(const CUmod_st&);

// Ends the running launch from inside one of its threads.
[[noreturn]] void fault(CUresult status, const std::string& what);
bool isOnKernelStack(const void*);

// The events that order memory accesses.
void traceLaunch(CUctx_st&);
void traceBlock();
void traceBarrier();
void traceWarpBarrier(int warp);

}  // namespace standin

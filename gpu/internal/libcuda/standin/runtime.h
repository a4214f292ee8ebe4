// What a running kernel may ask of the stand-in. It includes nothing, as kernels have no library.
#pragma once

namespace standin {

struct Site {
    const char* file;
    int line;
};

struct Pair {
    int first, second;
};

// Each is constant for as long as a thread lives.
__attribute__((const)) int threadIndex();
__attribute__((const)) int blockThreads();
__attribute__((const)) int blockIndex();
__attribute__((const)) void* sharedMemory();

void syncBlock(Site);
void syncWarp(Site);
unsigned ballot(bool vote, Site);
unsigned shuffle(unsigned value, int lane, Site);
Pair multiply8x8x16(unsigned a, unsigned b, Site);

__attribute__((const)) int dot4(unsigned a, unsigned b, int sum);
__attribute__((const)) int dot2(unsigned a, unsigned b, int sum);
float roughLog2(float x);

enum class Access { read, write, atomic, constant };
void traceAccess(const void* address, unsigned long size, Access, const void* caller);

// A kernel compiled for the host. The list ends with a null name.
struct HostKernel {
    const char* name;
    void (*function)();
    int parameters;
};
extern const HostKernel hostKernels[];

inline constexpr int maxParameters = 16;

}  // namespace standin

// Runs a grid, one block at a time. Each thread is a fiber that runs until it waits for others.
// Blocks, warps and lanes all take their turns in shuffled orders.
#include <sys/mman.h>

#include <bit>
#include <numeric>

#include "block.h"
#include "standin.h"

#ifndef __x86_64__
#error "the stand-in switches fibers on x86-64 only"
#endif

// Saves the callee-saved registers on this stack, and resumes the one that was saved in `to`.
extern "C" void switchFiber(void** from, void* to);
asm(R"(.text
.hidden switchFiber
.globl switchFiber
switchFiber:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi)
    mov %rsi, %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    ret
)");

namespace standin {

static constexpr size_t stackBytes = 256 << 10, pageBytes = 4096;
static constexpr uint32_t allLanes = ~0u;

static char *stacks, *sharedStart;
static void *fibers[maxThreads], *host;
static const Launch* running;
static CUresult outcome;
static int thread, block;

static Warp warps[maxThreads / lanes];
static uint32_t readyWarps;
static unsigned atBarrier, returned;
static Site barrierSite;
static bool greedy;  // a warp runs on until it blocks, which takes it furthest from the others

int threadIndex() { return thread; }
int blockThreads() { return running->threads; }
int blockIndex() { return block; }
void* sharedMemory() { return sharedStart; }
bool isOnKernelStack(const void* p) { return uintptr_t(p) - uintptr_t(stacks) < maxThreads * stackBytes; }

static std::string describe(Site site) { return std::string(site.file) + ":" + std::to_string(site.line); }

void fault(CUresult status, const std::string& what) {
    outcome = violation(status, "%s, block %d, thread %d: %s", running->kernel->name, block, thread, what.c_str());
    switchFiber(&fibers[thread], host);
    __builtin_unreachable();
}

[[noreturn]] static void deadlock() {
    for (const Warp& warp : warps)
        if (warp.waiting) fault(CUDA_ERROR_LAUNCH_FAILED, "only part of a warp reached " + describe(warp.site));
    fault(CUDA_ERROR_LAUNCH_FAILED, "only part of the block reached the barrier at " + describe(barrierSite));
}

static int randomBit(uint32_t bits, unsigned random) { return (std::countr_zero(std::rotr(bits, random % 32)) + random) % 32; }

// Passes to another thread, and returns when this one is picked again.
static void reschedule(void** from) {
    if (!readyWarps) {
        if (returned < running->threads) deadlock();
        return switchFiber(from, host);
    }
    uint64_t random = random64();
    int w = thread / lanes;
    if (!(greedy && readyWarps >> w & 1)) w = randomBit(readyWarps, random >> 8);
    int lane = randomBit(warps[w].ready, random);
    if (!(warps[w].ready &= ~(1u << lane))) readyWarps &= ~(1u << w);
    thread = w * lanes + lane;
    if (from != &fibers[thread]) switchFiber(from, fibers[thread]);
}

static void wake(int w) {
    warps[w].ready = allLanes;
    readyWarps |= 1u << w;
}

static void checkSameCall(Site first, Site site) {
    if (first.line != site.line || first.file != site.file) [[unlikely]]
        fault(CUDA_ERROR_LAUNCH_FAILED, "threads diverged: one waits at " + describe(first) + " and one at " + describe(site));
}

void syncBlock(Site site) {
    if (atBarrier == 0) barrierSite = site;
    checkSameCall(barrierSite, site);
    if (++atBarrier == running->threads) {
        atBarrier = 0;
        traceBarrier();
        for (unsigned w = 0; w < running->threads / lanes; w++) wake(w);
    }
    reschedule(&fibers[thread]);
}

// Two rounds are kept, as a lane can reach the next collective while others still read this one.
const Round& gather(uint32_t a, uint32_t b, Site site, bool ordersMemory) {
    int w = thread / lanes, lane = thread % lanes;
    Warp& warp = warps[w];
    Round& round = warp.rounds[warp.count % 2];
    if (warp.waiting == 0) {
        warp.site = site;
        round.votes = 0;
    }
    checkSameCall(warp.site, site);
    round.a[lane] = a;
    round.b[lane] = b;
    round.votes |= (a & 1) << lane;
    if (++warp.waiting == lanes) {
        warp.waiting = 0;
        warp.count++;
        if (ordersMemory) traceWarpBarrier(w);
        wake(w);
    }
    reschedule(&fibers[thread]);
    return round;
}

// Spare arguments are harmless in the System V calling convention, so one call fits every kernel.
template <size_t... i>
static void callKernel(std::index_sequence<i...>) {
    reinterpret_cast<void (*)(decltype(uint64_t{i})...)>(running->kernel->function)(running->arguments[i]...);
}

static void threadMain() {
    callKernel(std::make_index_sequence<maxParameters>());
    returned++;
    reschedule(&fibers[thread]);
}

// The tops are staggered, or all would compete for the same cache sets.
static char* stackTop(int t) { return stacks + (t + 1) * stackBytes - t % 8 * 512; }

static void runBlock() {
    fillWithGarbage(sharedStart, running->sharedBytes);
    traceBlock();
    for (unsigned t = 0; t < running->threads; t++) {
        void** frame = reinterpret_cast<void**>(stackTop(t)) - 8;  // six registers, threadMain, and no caller
        frame[5] = frame[7] = nullptr;
        frame[6] = reinterpret_cast<void*>(threadMain);
        fibers[t] = frame;
    }
    atBarrier = returned = readyWarps = 0;
    for (unsigned w = 0; w < running->threads / lanes; w++) wake(w);
    greedy = random64() % 4 != 0;
    thread = random64() % running->threads;
    reschedule(&host);
}

CUresult runGrid(CUctx_st& c, const Launch& launch) {
    if (!stacks) {
        stacks = reserve(maxThreads * stackBytes, PROT_READ | PROT_WRITE);
        for (int t = 0; t < maxThreads; t++) mprotect(stacks + t * stackBytes, pageBytes, PROT_NONE);
        sharedStart = reserve(3 * maxShared, PROT_READ | PROT_WRITE) + maxShared;
    }
    __asan_poison_memory_region(sharedStart - maxShared, 3 * maxShared);
    __asan_unpoison_memory_region(sharedStart, launch.sharedBytes);
    running = &launch;
    outcome = CUDA_SUCCESS;
    for (Warp& warp : warps) warp.waiting = 0;
    traceLaunch(c);

    std::vector<int> order(launch.blocks);
    std::iota(order.begin(), order.end(), 0);
    for (size_t left = order.size(); left > 0 && !outcome; left--) {
        std::swap(order[random64() % left], order[left - 1]);
        block = order[left - 1];
        runBlock();
    }
    // Threads that a fault abandoned have left their frames' red zones behind.
    if (outcome) __asan_unpoison_memory_region(stacks, launch.threads * stackBytes);
    return outcome;
}

}  // namespace standin

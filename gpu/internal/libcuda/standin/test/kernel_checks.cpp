// Each check of a kernel fires on a wrong one, and is silent on its right twin.
#include <set>

#include "harness.h"

static void testMistakes() {
    const std::pair<Device::Call, const char*> cases[] = {
        {{"reverse", 0, 64, 1, 256}, ""},
        {{"reverse", 1, 64, 1, 256}, "data race in shared memory"},
        {{"reverse", 2, 64, 1, 256}, "data race in shared memory"},
        {{"reverse", 3, 64, 1, 256}, "AddressSanitizer: use-after-poison"},
        {{"reverse", 0, 64, 2, 256}, "global memory: a write after a write by another block"},
        {{"neighbour", 0, 32, 1, 512}, ""},
        {{"neighbour", 1, 32, 1, 512}, "shared memory: a read after a write"},
        {{"own_byte"}, ""},
        {{"count", 0, 64, 3}, ""},
        {{"count", 1, 64, 3}, "by another block"},
        {{"count", 2, 64, 1}, "data race in global memory"},
        {{"diverge", 0, 64}, ""},
        {{"diverge", 1, 64}, "only part of the block reached the barrier"},
        {{"diverge", 2, 64}, "only part of a warp reached"},
        {{"diverge", 3, 64}, "threads diverged"},
        {{"constant", 0}, ""},
        {{"constant", 1}, "load_constant of memory that this launch wrote"},
        {{"constant", 2}, "read with load_constant"},
        {{"undefined", 1}, "signed integer overflow"},
        {{"undefined", 2}, "misaligned address"},
    };
    for (auto [call, finding] : cases)
        test(call.kernel + (" " + std::to_string(call.wrong)), finding, [&] { CHECK((Device().run(call) == CUDA_SUCCESS) == !*finding); });

    for (uint64_t wrong : {0, 4})
        test("the end of an allocation", wrong ? "AddressSanitizer: use-after-poison" : "", [&] {
            Device d;
            OK(d.run({"reverse", wrong, 64, 1, 256, 2, d.buffer + bufferBytes - 256}));
        });
    test("memory freed under a pending launch", "AddressSanitizer: use-after-poison", [] {
        Device d;
        OK(cuStreamSynchronize(d.stream));
        OK(d.launch({"own_byte"}));
        OK(cuMemFree(d.buffer));
        cuStreamSynchronize(d.stream);
    });
    test("a host pointer", "outside this device's memory", [] {
        std::vector<char> host(32);
        Device d;
        CHECK(d.run({.kernel = "own_byte", .out = CUdeviceptr(host.data())}) == CUDA_ERROR_ILLEGAL_ADDRESS);
        CHECK(cuMemFree(d.buffer) == CUDA_ERROR_ILLEGAL_ADDRESS);
    });
    test("another device's pointer", "outside this device's memory", [] {
        configure("devices=2");
        Device first(0), second(1);
        second.run({.kernel = "own_byte", .out = first.buffer});
    });
}

static void testSemantics() {
    test("barriers", "", [] {
        Device d;
        OK(d.launch({"reverse", 0, 64, 1, 256}));
        auto out = d.read();
        for (int t = 0; t < 64; t++) CHECK(out[t] == 63 - t);
    });
    test("collectives", "", [] {
        Device d;
        OK(d.launch({"collectives"}));
        auto out = d.read();
        for (int t = 0; t < 32; t++) {
            CHECK(out[t] == 0x49249249 && out[32 + t] == 100 + (t + 1) % 32);
            for (int i : {0, 1}) CHECK(out[64 + 2 * t + i] == 1000 * (i + 1) - 16 * (2 * (t % 4) + i) * (t / 4 + 1));
            CHECK(out[128 + t] == 1 - 5 + 12 + 21 - 512 && out[160 + t] == 1 - 256 - 6);
        }
        CHECK((std::set(&out[192], &out[224]) == std::set{0x40400000 - 3, 0x40400000, 0x40400000 + 3}));
    });
    test("shuffled orders", "", [] {
        Device d;
        std::set<int> blocks, warps, lanes;
        for (int trial = 0; trial < 40; trial++) {
            OK(cuMemsetD8Async(d.buffer, 0, 4, d.stream));
            OK(d.launch({"arrival", 0, 64, 3}));
            auto out = d.read();
            CHECK(out[0] == 192 && std::set(&out[1], &out[193]).size() == 192);
            blocks.insert(out[1] / 64), warps.insert(out[1] / 32 % 2), lanes.insert(out[1] % 32);
        }
        CHECK(blocks.size() == 3 && warps.size() == 2 && lanes.size() > 10);
    });
    test("garbage in shared memory", "", [] {
        Device d;
        OK(d.launch({"unwritten", 0, 32, 8, 128}));
        CHECK(std::ranges::count(d.read(), 0) == 0);
    });
    test("garbage in reused device memory", "", [] {
        Device d;
        CHECK(std::ranges::count(d.read(), 0) == bufferBytes / 4);
        OK(cuMemFree(d.buffer));
        OK(cuMemAlloc(&d.buffer, bufferBytes));
        CHECK(std::ranges::count(d.read(), 0) == 0);
    });
}

void testKernelChecks() {
    testMistakes();
    testSemantics();
}

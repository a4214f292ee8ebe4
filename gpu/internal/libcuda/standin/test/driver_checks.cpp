// Each check of a driver call fires, and the settings and the ledger do what they say.
#include <thread>

#include "harness.h"

using standin::ledger;

static void testMisuse() {
    test("no cuInit", "before cuInit", [] {
        int count;
        CHECK(cuDeviceGetCount(&count) == CUDA_ERROR_NOT_INITIALIZED);
    });
    test("another thread", "no current context on this thread", [] {
        Device d;
        std::thread([&] { CHECK(cuMemFree(d.buffer) == CUDA_ERROR_INVALID_CONTEXT); }).join();
        CHECK(ledger->violations == 1);
    });
    test("another context's stream", "not one of the current context", [] {
        configure("devices=2");
        Device first(0), second(1);
        CHECK(cuStreamSynchronize(first.stream) == CUDA_ERROR_INVALID_HANDLE);
    });
    for (const char* settings : {"keys=1", "keys=0"})
        test("the host reads device memory", "AddressSanitizer: SEGV", [&] {
            configure(settings);
            Device d;
            OK(d.run({"own_byte"}));
            CHECK(*reinterpret_cast<volatile char*>(d.buffer) == 0);
        });
    test("a device pointer for a host one", "passed as a host pointer", [] {
        Device d;
        CHECK(cuMemcpyHtoDAsync(d.buffer, reinterpret_cast<void*>(d.buffer), 4, d.stream) == CUDA_ERROR_INVALID_VALUE);
    });
    test("a long copy", "not within an allocation", [] {
        Device d;
        CHECK(cuMemsetD8Async(d.buffer + 1, 0, bufferBytes, d.stream) == CUDA_ERROR_INVALID_VALUE);
    });
    test("a second free", "no allocation of this context", [] {
        Device d;
        OK(cuMemFree(d.buffer));
        CHECK(cuMemFree(d.buffer) == CUDA_ERROR_INVALID_VALUE);
    });

    const std::pair<Device::Call, const char*> launches[] = {
        {{.kernel = "own_byte", .threads = 96}, "its limit is 64"},
        {{.kernel = "own_byte", .threads = 33}, "whole warps"},
        {{.kernel = "own_byte", .blocks = 0}, "with 0 blocks"},
        {{.kernel = "own_byte", .shared = 49153}, "the limit is 49152"},
        {{.kernel = "own_byte", .arguments = 1}, "takes 2 arguments and was given 1"},
        {{.kernel = "own_byte", .arguments = 3}, "takes 2 arguments and was given 3"},
    };
    for (auto [call, finding] : launches) test("a bad launch", finding, [&] { CHECK(Device().launch(call) != CUDA_SUCCESS); });

    for (auto [parameters, finding] : {std::pair{".param .u64 a", "1 parameters in the PTX and 2 in the source"},
                                       std::pair{".param .u64 a, .param .u32 b", "not a 64-bit integer"}})
        test("stale PTX", finding, [&] {
            Device d;
            CHECK(cuModuleLoadData(&d.module, Device::ptx(parameters).c_str()) == CUDA_ERROR_INVALID_PTX);
        });
}

static void testStreams() {
    test("copies run at the wait", "", [] {
        Device d;
        int sent = 1, received = 0;
        OK(cuMemcpyHtoDAsync(d.buffer, &sent, 4, d.stream));
        OK(cuMemcpyDtoHAsync(&received, d.buffer, 4, d.stream));
        sent = 2;
        CHECK(received == 0);
        OK(cuStreamSynchronize(d.stream));
        CHECK(received == 2);
    });
    test("streams do not wait for each other", "", [] {
        Device d, other = d;
        OK(cuStreamSynchronize(d.stream));
        OK(cuStreamCreate(&other.stream, CU_STREAM_NON_BLOCKING));
        OK(d.launch({"count"}));
        CHECK(other.read()[0] == 0);
        CHECK(d.read()[0] == 32);
    });
}

static void testSettings() {
    test("leaks", "", [] {
        Device d;
        CHECK(ledger->live == 4);
        OK(cuStreamDestroy(d.stream));
        OK(cuModuleUnload(d.module));
        OK(cuDevicePrimaryCtxRelease(0));
        CHECK(ledger->live == 0 && ledger->reclaimed == 1);
    });
    test("a passing error", "", [] {
        Device d;
        configure("fail-call=cuMemAlloc,fail-at=2,fail-code=2");
        for (CUresult want : {CUDA_SUCCESS, CUDA_ERROR_OUT_OF_MEMORY, CUDA_SUCCESS}) CHECK(cuMemAlloc(&d.buffer, 1) == want);
        CHECK(ledger->injected == 1 && ledger->failedCall == std::string("cuMemAlloc"));
    });
    test("a failed wait does no work", "", [] {
        Device d;
        OK(cuStreamSynchronize(d.stream));
        configure("fail-call=cuStreamSynchronize,fail-at=1");
        CHECK(d.run({"count"}) == CUDA_ERROR_UNKNOWN);
        CHECK(d.read()[0] == 0);
    });
    test("a sticky error", "", [] {
        Device d;
        configure("fail-at=1,fail-code=719");
        for (int i = 0; i < 2; i++) CHECK(cuStreamSynchronize(d.stream) == CUDA_ERROR_LAUNCH_FAILED);
        OK(cuDevicePrimaryCtxRelease(0));
        OK(Device().run({"count"}));
    });
    test("memory that is taken", "", [] {
        configure("memory=5120,taken=2048");
        Device d;
        size_t free, total;
        OK(cuMemGetInfo(&free, &total));
        CHECK(free == 4096 && total == 5120 && cuMemAlloc(&d.buffer, 2049) == CUDA_ERROR_OUT_OF_MEMORY);
        OK(cuMemAlloc(&d.buffer, 2048));
    });
    test("CUDA_VISIBLE_DEVICES", "", [] {
        configure("devices=3");
        setenv("CUDA_VISIBLE_DEVICES", "", 1);
        CHECK(cuInit(0) == CUDA_ERROR_NO_DEVICE);
        setenv("CUDA_VISIBLE_DEVICES", "2,0,7,1", 1);
        int count;
        OK(cuInit(0));
        OK(cuDeviceGetCount(&count));
        CHECK(count == 2);
    });
    test("a misspelt setting", "there is no setting device", [] {
        configure("device=2");
        cuInit(0);
    });
}

void testDriverChecks() {
    testMisuse();
    testStreams();
    testSettings();
}

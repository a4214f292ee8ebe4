// Runs each test of the stand-in in a process of its own, since a sanitizer's finding ends the process.
#pragma once
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "../standin.h"

#define CHECK(condition) ((condition) ? void() : (fprintf(stderr, "line %d: not true: %s\n", __LINE__, #condition), _exit(9)))
#define OK(call) CHECK((call) == CUDA_SUCCESS)

inline constexpr size_t bufferBytes = 1024;

// A context with all the test kernels, a stream and a zeroed buffer.
struct Device {
    CUcontext context;
    CUmodule module;
    CUstream stream;
    CUdeviceptr buffer;

    static std::string ptx(const std::string& parameters = ".param .u64 a, .param .u64 b") {
        std::string text = "\n.version 6.5\n.target sm_75\n";
        for (auto* k = standin::hostKernels; k->name; k++)
            text += ".visible .entry " + std::string(k->name) + "(" + parameters + ")\n.maxntid 64, 1, 1\n{\n}\n";
        return text;
    }

    explicit Device(int index = 0) {
        OK(cuInit(0));
        OK(cuDevicePrimaryCtxRetain(&context, index));
        OK(cuCtxSetCurrent(context));
        OK(cuModuleLoadData(&module, ptx().c_str()));
        OK(cuStreamCreate(&stream, CU_STREAM_NON_BLOCKING));
        OK(cuMemAlloc(&buffer, bufferBytes));
        OK(cuMemsetD8Async(buffer, 0, bufferBytes, stream));
    }

    struct Call {
        const char* kernel;
        uint64_t wrong = 0;
        unsigned threads = 32, blocks = 1, shared = 0, arguments = 2;
        CUdeviceptr out = 0;  // the buffer by default
    };

    CUresult launch(Call c) const {
        CUfunction f;
        OK(cuModuleGetFunction(&f, module, c.kernel));
        if (!c.out) c.out = buffer;
        std::vector<void*> arguments(c.arguments, &c.wrong);
        arguments[0] = &c.out;
        return cuLaunchKernel(f, c.blocks, 1, 1, c.threads, 1, 1, c.shared, stream, arguments.data(), nullptr);
    }

    std::vector<int32_t> read() const {
        std::vector<int32_t> words(bufferBytes / 4);
        OK(cuMemcpyDtoHAsync(words.data(), buffer, bufferBytes, stream));
        OK(cuStreamSynchronize(stream));
        return words;
    }

    CUresult run(Call c) const {
        OK(launch(c));
        return cuStreamSynchronize(stream);
    }
};

inline void configure(const char* settings) { setenv("SPINMARK_STANDIN", settings, 1); }

inline int passed, failed;

// Expects the body to print `finding` on stderr, or, if that is empty, to succeed in silence.
inline void test(const std::string& name, const std::string& finding, const std::function<void()>& body) {
    FILE* log = tmpfile();
    fflush(stdout);
    if (fork() == 0) {
        dup2(fileno(log), STDERR_FILENO);
        configure("");
        body();
        _exit(0);
    }
    int status;
    wait(&status);
    std::string text(1 << 16, 0);
    text.resize(pread(fileno(log), text.data(), text.size(), 0));
    fclose(log);
    bool good = finding.empty() ? status == 0 && text.empty() : text.find(finding) != text.npos && WEXITSTATUS(status) != 9;
    (good ? passed : failed)++;
    if (!good) printf("FAIL %s: want \"%s\", got status %d and:\n%s\n", name.c_str(), finding.c_str(), status, text.c_str());
}

void testKernelChecks();
void testDriverChecks();

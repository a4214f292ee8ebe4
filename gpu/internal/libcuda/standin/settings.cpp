// The settings, the ledger, and the stand-in's own random numbers.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdarg>
#include <cstdio>
#include <cstdlib>

#include "standin.h"

namespace standin {

Settings settings;
static Ledger privateLedger;
Ledger* ledger = &privateLedger;
static uint64_t randomState = 1;

// SplitMix64.
uint64_t random64() {
    uint64_t z = randomState += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

// Not memcpy, which AddressSanitizer would stop at poisoned bytes. It rounds up to whole words.
void fillWithGarbage(void* start, size_t bytes) {
    uint64_t word = random64(), step = random64() | 1;
    for (size_t i = 0; i < (bytes + 7) / 8; i++) static_cast<uint64_t*>(start)[i] = word += step;
}

CUresult violation(CUresult status, const char* format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fprintf(stderr, "stand-in: violation: %s\n", text);
    ledger->violations++;
    return status;
}

void die(const std::string& why) {
    fprintf(stderr, "stand-in: %s\n", why.c_str());
    _exit(70);
}

char* reserve(size_t bytes, int protection) {
    void* start = mmap(nullptr, bytes, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) die("cannot reserve address space; lift ulimit -v");
    return static_cast<char*>(start);
}

static void applySetting(const std::string& name, const std::string& value) {
    static const std::map<std::string, long*> numbers = {
        {"devices", &settings.devices},       {"memory", &settings.memory},
        {"taken", &settings.taken},           {"multiprocessors", &settings.multiprocessors},
        {"capability", &settings.capability}, {"driver", &settings.driver},
        {"seed", &settings.seed},             {"keys", &settings.keys},
        {"fail-at", &settings.failAt},        {"fail-count", &settings.failCount},
        {"fail-code", &settings.failCode},    {"corrupt", &settings.corrupt},
        {"shared", &settings.shared},         {"count", &settings.count},
        {"apart", &settings.apart},           {"swap-line", &settings.swapLine},
        {"garbage", &settings.garbage},
    };
    static const std::map<std::string, std::string*> texts = {
        {"fail-call", &settings.failCall}, {"ledger", &settings.ledger},
        {"executor", &settings.executor},  {"coverage", &settings.coverage},
    };
    if (auto text = texts.find(name); text != texts.end()) {
        *text->second = value;
    } else if (auto number = numbers.find(name); number != numbers.end()) {
        char* end;
        *number->second = strtol(value.c_str(), &end, 10);
        if (value.empty() || *end) die("SPINMARK_STANDIN: " + name + " needs a whole number");
    } else {
        die("SPINMARK_STANDIN: there is no setting " + name);
    }
}

static void openLedger() {
    int64_t live = ledger->live;
    if (ledger != &privateLedger) munmap(ledger, sizeof(Ledger));
    ledger = &privateLedger;
    if (!settings.ledger.empty()) {
        int file = open(settings.ledger.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
        if (file < 0 || ftruncate(file, sizeof(Ledger)) != 0) die("cannot write " + settings.ledger);
        ledger = static_cast<Ledger*>(mmap(nullptr, sizeof(Ledger), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0));
        if (ledger == MAP_FAILED) die("cannot map " + settings.ledger);
        close(file);
    }
    *ledger = {.live = live};
}

void refreshSettings() {
    static std::string applied;
    const char* text = getenv("SPINMARK_STANDIN");
    if (!text) text = "";
    if (applied == text) return;
    applied = text;
    settings = {};
    for (size_t start = 0; start < applied.size();) {
        size_t end = std::min(applied.find(',', start), applied.size());
        std::string item = applied.substr(start, end - start);
        size_t equals = item.find('=');
        if (!item.empty()) applySetting(item.substr(0, equals), equals == item.npos ? "" : item.substr(equals + 1));
        start = end + 1;
    }
    if (settings.devices < 0 || settings.devices > maxDevices) die("SPINMARK_STANDIN: devices must be 0 to 8");
    if (settings.shared > long(maxShared)) die("SPINMARK_STANDIN: shared is larger than on any GPU");
    if (settings.executor != "source" && settings.executor != "ptx" && settings.executor != "none")
        die("SPINMARK_STANDIN: executor must be source, ptx or none");
    randomState = settings.seed;
    openLedger();
}

}  // namespace standin

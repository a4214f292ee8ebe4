// A PTX interpreter, which is the stand-in's second executor. It runs the text that the program ships,
// and takes the meaning of each instruction from NVIDIA's PTX ISA manual. It shares no arithmetic with
// the first executor. Whatever it does not know it refuses, and never skips.
#pragma once
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace ptx {

using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using s8 = int8_t;
using s16 = int16_t;
using s32 = int32_t;
using s64 = int64_t;

// Thrown for text that cannot be read, and for a kernel that breaks a rule.
struct Fault {
    std::string text;
};

// One register of a warp. An immediate operand has a row too.
struct alignas(64) Row {
    u64 lane[32];
};

// The rows that every kernel has.
enum { threadRow, blockSizeRow, blockRow, firstFreeRow };

// Shared addresses are small numbers from here on, which only cvta turns into generic ones.
inline constexpr u64 sharedStart = 1024, sharedWindow = 0x7FFFull << 48;

enum class Flow : u8 { plain, branch, exit, barrier, collective };
enum class Space : u8 { generic, global, shared, parameter };

struct Warp;
struct Instruction;
using Action = void (*)(Warp&, const Instruction&, u32 lanes);

struct Instruction {
    Action action = nullptr;
    Flow flow = Flow::plain;
    int operands = 0, outputs = 0;  // the outputs come first
    int rows[6] = {};
    int latency = 4;  // assumed cycles

    // Of a load, a store or an atomic: [address + offset].
    Space space = Space::generic;
    bool readOnly = false;  // ld.global.nc
    int width = 1;          // elements of a vector
    int address = -1;
    s64 offset = 0;

    // Of a branch. Lanes that part at it meet again at rejoin.
    bool negated = false, uniform = false;
    int guard = -1, target = -1, rejoin = -1;

    u64 executed = 0;
    int line = 0;
    std::string name, label;
};

struct Kernel {
    std::string name;
    std::vector<Instruction> code;
    std::map<std::string, int> parameters, labels, rows;
    std::vector<std::pair<int, u64>> constants;  // rows and their values
    std::vector<std::vector<Row>> registers;     // of each warp of a block

    int rowCount() const { return firstFreeRow + int(rows.size()); }
};

using Module = std::map<std::string, Kernel>;

// Reads a module. To show that a check can fail, it swaps the factors of a product on swapLine, unless that is 0.
Module parse(const std::string& text, int swapLine);

// What the blocks of a launch did.
struct Counts {
    u64 instructions = 0;  // of warps
    u64 bytes = 0;         // of global memory, in the 32-byte sectors that were asked for, before any cache
    u64 cycles = 0;        // of each block alone, from assumed latencies: an estimate, never a timing
};

// All that a block needs from the driver.
struct Launch {
    const u64* arguments;
    u32 threads, sharedBytes;
    bool counting;    // also count bytes and cycles, which is slower
    bool lanesApart;  // each lane runs alone between collectives
    u64 (*random)();
    // Returns the start and the end of the allocation at an address, or two zeros.
    std::function<std::pair<u64, u64>(u64 address)> allocationAt;
};

void runBlock(Kernel&, const Launch&, u32 block, Counts&);

}  // namespace ptx

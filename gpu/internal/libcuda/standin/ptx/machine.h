// The state of a running block, and the tools with which instructions are defined.
#pragma once
#include <algorithm>
#include <bit>
#include <type_traits>

#include "program.h"

namespace ptx {

inline constexpr u32 allLanes = ~0u;

struct Block {
    const Launch& launch;
    Counts& counts;
    u64 parameterBytes;
    std::vector<u8> shared;
    std::pair<u64, u64> allocation = {};  // the last one that was used
    std::vector<u64> recent = {};         // sectors lately touched: 32 KiB stand in for the block's share of L1
};

// Some lanes of a warp that run together.
struct Strand {
    int next;
    u32 lanes;
    int rejoin;
};

struct Warp {
    Row* rows;
    Block* block;
    std::vector<Strand> strands;

    u64 clock = 0;
    std::vector<u64> arrival = {};  // of each register's value
    int delay = 0;                  // of the last memory access

    u64* operand(const Instruction& op, int index) const { return rows[op.rows[index]].lane; }
};

template <class T>
T fromRegister(u64 bits) {
    if constexpr (std::is_same_v<T, bool>) return bits & 1;
    else if constexpr (std::is_same_v<T, float>) return std::bit_cast<float>(u32(bits));
    else if constexpr (std::is_same_v<T, double>) return std::bit_cast<double>(bits);
    else return T(bits);
}

// A register that is wider than the type is extended by the type's sign.
template <class T>
u64 toRegister(T value) {
    if constexpr (std::is_same_v<T, float>) return std::bit_cast<u32>(value);
    else if constexpr (std::is_same_v<T, double>) return std::bit_cast<u64>(value);
    else return u64(value);
}

template <class Visit>
void eachLane(u32 lanes, Visit visit) {
    for (; lanes != 0; lanes &= lanes - 1) visit(std::countr_zero(lanes));
}

// Returns the action d = formula(a, b, c), with the sources read as the given types.
template <class A, class B = A, class C = A, class Formula>
Action lanewise(Formula) {
    return [](Warp& w, const Instruction& op, u32 lanes) {
        u64* d = w.operand(op, 0);
        const u64 *a = w.operand(op, 1), *b = w.operand(op, 2), *c = w.operand(op, 3);
        auto compute = [&](int l) { d[l] = toRegister(Formula{}(fromRegister<A>(a[l]), fromRegister<B>(b[l]), fromRegister<C>(c[l]))); };
        if (lanes != allLanes) return eachLane(lanes, compute);
#pragma clang loop vectorize(assume_safety)
        for (int l = 0; l < 32; l++) compute(l);
    };
}

#define FORMULA(expression) []([[maybe_unused]] auto a, [[maybe_unused]] auto b, [[maybe_unused]] auto c) { return expression; }

// Calls choose with a value of the type that PTX names so.
template <class Choose>
Action byType(const std::string& type, Choose choose) {
    if (type == "u8" || type == "b8") return choose(u8());
    if (type == "s8") return choose(s8());
    if (type == "u16" || type == "b16") return choose(u16());
    if (type == "s16") return choose(s16());
    if (type == "u32" || type == "b32") return choose(u32());
    if (type == "s32") return choose(s32());
    if (type == "u64" || type == "b64") return choose(u64());
    if (type == "s64") return choose(s64());
    if (type == "f32") return choose(float());
    if (type == "f64") return choose(double());
    return nullptr;
}

std::vector<std::string> split(const std::string& text, char separator);

// Each gives an instruction its action, if it knows the name. parts is that name, split at its dots.
void bindMemory(Instruction&, const std::vector<std::string>& parts);
void bindCollective(Instruction&);
void bindArithmetic(Instruction&, const std::vector<std::string>& parts);

// Sets the target of every branch, and where its lanes rejoin.
void link(Kernel&);

}  // namespace ptx

// The instructions that a whole warp executes together.
#include "machine.h"

namespace ptx {

static void needWholeWarp(const u64* memberMask) {
    for (int l = 0; l < 32; l++) {
        if (u32(memberMask[l]) != allLanes) throw Fault{"a member mask is not the whole warp"};
    }
}

// shfl.sync.idx d, value, lane, limits, members
static void shuffleByIndex(Warp& w, const Instruction& op, u32) {
    needWholeWarp(w.operand(op, 4));
    Row source = w.rows[op.rows[1]];
    for (u32 l = 0; l < 32; l++) {
        u32 wanted = w.operand(op, 2)[l] & 31, limits = u32(w.operand(op, 3)[l]), segment = limits >> 8 & 31;
        u32 last = (l & segment) | (limits & 31 & ~segment), from = (l & segment) | (wanted & ~segment);
        w.operand(op, 0)[l] = u32(source.lane[from <= last ? from : l]);
    }
}

// vote.sync.ballot d, vote, members
static void ballot(Warp& w, const Instruction& op, u32) {
    needWholeWarp(w.operand(op, 2));
    u32 votes = 0;
    for (int l = 0; l < 32; l++) votes |= u32(w.operand(op, 1)[l] & 1) << l;
    std::fill_n(w.operand(op, 0), 32, votes);
}

// mma.m8n8k16 {d0, d1}, a, b, {c0, c1}
//
// The fragments are placed into column-major M×K, N×K and M×N by the strides that CUTLASS gives for
// SM75_8x8x16_S32S8S8S32_TN. The manual's "Matrix Fragments for mma.m8n8k16" says the same.
static void multiplyMatrices(Warp& w, const Instruction& op, u32) {
    s32 a[128], b[128], product[64] = {};
    for (int l = 0; l < 32; l++) {
        for (int element = 0; element < 4; element++) {
            int at = l % 4 * 32 + l / 4 + element * 8;
            a[at] = s8(w.operand(op, 2)[l] >> 8 * element);
            b[at] = s8(w.operand(op, 3)[l] >> 8 * element);
        }
    }
    for (int n = 0; n < 8; n++) {
        for (int k = 0; k < 16; k++) {
            for (int m = 0; m < 8; m++) product[m + 8 * n] += a[m + 8 * k] * b[n + 8 * k];
        }
    }
    for (int l = 0; l < 32; l++) {
        u32 addend[2] = {u32(w.operand(op, 4)[l]), u32(w.operand(op, 5)[l])};
        for (int element = 0; element < 2; element++) {
            w.operand(op, element)[l] = addend[element] + u32(product[l % 4 * 16 + l / 4 + element * 8]);
        }
    }
}

void bindCollective(Instruction& op) {
    auto bindTo = [&](Action action, int outputs, int latency) {
        op.flow = Flow::collective;
        op.action = action;
        op.outputs = outputs;
        op.latency = latency;
    };
    if (op.name == "shfl.sync.idx.b32") bindTo(shuffleByIndex, 1, 25);
    if (op.name == "vote.sync.ballot.b32") bindTo(ballot, 1, 12);
    if (op.name == "mma.sync.aligned.m8n8k16.row.col.s32.s8.s8.s32") bindTo(multiplyMatrices, 2, 16);
}

}  // namespace ptx

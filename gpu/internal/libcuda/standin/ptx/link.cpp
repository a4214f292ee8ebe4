// Lanes that part at a branch rejoin at its immediate post-dominator: the first instruction that
// every path from the branch to the exit passes.
#include "machine.h"

namespace ptx {

// A set of instructions, as bits. The one after the last stands for the exit.
using Places = std::vector<u64>;

static bool holds(const Places& places, int place) { return places[place / 64] >> place % 64 & 1; }

static int sizeOf(const Places& places) {
    int size = 0;
    for (u64 word : places) size += std::popcount(word);
    return size;
}

// Returns, for each instruction, itself and all that must come after it.
static std::vector<Places> postDominators(const Kernel& kernel) {
    int exit = int(kernel.code.size()), words = exit / 64 + 1;
    std::vector<Places> after(exit + 1, Places(words, ~0ull));
    after[exit].assign(words, 0);
    after[exit][exit / 64] = 1ull << exit % 64;
    for (bool changed = true; changed;) {
        changed = false;
        for (int i = exit - 1; i >= 0; i--) {
            const Instruction& op = kernel.code[i];
            int taken = op.flow == Flow::branch ? op.target : op.flow == Flow::exit ? exit : i + 1;
            int otherwise = op.guard >= 0 ? i + 1 : taken;
            for (int w = 0; w < words; w++) {
                u64 common = after[taken][w] & after[otherwise][w];
                if (w == i / 64) common |= 1ull << i % 64;
                changed |= common != after[i][w];
                after[i][w] = common;
            }
        }
    }
    return after;
}

void link(Kernel& kernel) {
    for (Instruction& op : kernel.code) {
        if (op.flow != Flow::branch) continue;
        if (!kernel.labels.contains(op.label)) throw Fault{"unknown label " + op.label};
        op.target = kernel.labels[op.label];
    }
    std::vector<Places> after = postDominators(kernel);
    std::vector<int> sizes;
    for (const Places& places : after) sizes.push_back(sizeOf(places));
    for (size_t i = 0; i < kernel.code.size(); i++) {
        if (kernel.code[i].flow != Flow::branch) continue;
        // The first of them is followed by all the others.
        for (int j = 0; j < int(after.size()); j++) {
            if (holds(after[i], j) && sizes[j] == sizes[i] - 1) kernel.code[i].rejoin = j;
        }
    }
}

}  // namespace ptx

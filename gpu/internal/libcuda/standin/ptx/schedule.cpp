// Runs a block: its warps in shuffled turns from barrier to barrier.
#include <numeric>

#include "machine.h"

namespace ptx {

static constexpr int ended = -1;

template <class Items>
static void shuffleOrder(Items& items, const Launch& launch) {
    for (size_t left = items.size(); left > 1; left--) std::swap(items[launch.random() % left], items[left - 1]);
}

static std::string placeOf(const Instruction& op) { return "line " + std::to_string(op.line) + " (" + op.name + ")"; }

static Fault partial(const Instruction& op) { return {"only some lanes reach " + placeOf(op)}; }

// A rough clock: a warp issues one instruction a cycle, in order, and waits for its operands.
static void tick(Warp& w, const Instruction& op) {
    constexpr int branchCycles = 8;
    bool accesses = op.address >= 0;
    u64 start = w.clock;
    for (int i = op.outputs; i < op.operands; i++) start = std::max(start, w.arrival[op.rows[i]]);
    if (accesses) start = std::max(start, w.arrival[op.address]);
    if (op.guard >= 0) start = std::max(start, w.arrival[op.guard]);
    for (int i = 0; i < op.outputs; i++) w.arrival[op.rows[i]] = start + (accesses ? w.delay : op.latency);
    if (op.latency > 0) w.clock = start + (op.flow == Flow::branch ? branchCycles : 1);
}

static void execute(Warp& w, Instruction& op, u32 lanes) {
    op.executed++;
    w.block->counts.instructions++;
    try {
        if (op.action) op.action(w, op, lanes);
    } catch (const Fault& fault) {
        throw Fault{fault.text + ", at " + placeOf(op)};
    }
    if (w.block->launch.counting) tick(w, op);
}

static u32 takingLanes(const Warp& w, const Instruction& branch, u32 lanes) {
    if (branch.guard < 0) return lanes;
    u32 set = 0;
    for (int l = 0; l < 32; l++) set |= u32(w.rows[branch.guard].lane[l] & 1) << l;
    return lanes & (branch.negated ? ~set : set);
}

// Runs a strand up to a barrier, an exit, its place of rejoining, a collective that lacks some lanes,
// or a branch that parts its lanes. Returns the lanes that would take that branch.
static u32 advance(Kernel& kernel, Warp& w, Strand& strand) {
    while (strand.next != strand.rejoin) {
        Instruction& op = kernel.code.at(strand.next);
        if (op.flow == Flow::barrier || op.flow == Flow::exit) break;
        if (op.flow == Flow::collective && strand.lanes != allLanes) break;
        execute(w, op, strand.lanes);
        u32 taking = op.flow == Flow::branch ? takingLanes(w, op, strand.lanes) : 0;
        if (taking != 0 && taking != strand.lanes) {
            if (op.uniform) throw Fault{"lanes diverge at " + placeOf(op)};
            return taking;
        }
        strand.next = taking ? op.target : strand.next + 1;
    }
    return 0;
}

// Replaces the top strand by its two ways through a branch, in either order, and what follows them.
static void diverge(Warp& w, const Instruction& branch, u32 taking) {
    Strand& whole = w.strands.back();
    std::vector<Strand> ways = {{branch.target, taking, branch.rejoin}, {whole.next + 1, whole.lanes & ~taking, branch.rejoin}};
    whole.next = branch.rejoin;
    if (whole.next == whole.rejoin) w.strands.pop_back();
    shuffleOrder(ways, w.block->launch);
    w.strands.insert(w.strands.end(), ways.begin(), ways.end());
}

// Both schedules run a warp to its next barrier, and return the place of that barrier or `ended`.
static int runTogether(Kernel& kernel, Warp& w) {
    while (!w.strands.empty()) {
        Strand& strand = w.strands.back();
        u32 taking = advance(kernel, w, strand);
        if (strand.next == strand.rejoin) {
            w.strands.pop_back();
            continue;
        }
        Instruction& op = kernel.code[strand.next];
        if (taking != 0) {
            diverge(w, op, taking);
        } else if (op.flow == Flow::exit) {
            op.executed++;
            w.strands.pop_back();
        } else if (strand.lanes != allLanes) {
            throw partial(op);
        } else {
            return strand.next++;
        }
    }
    return ended;
}

// Runs each lane alone until it needs the others, and returns the place where they all stand.
static int gatherLanes(Kernel& kernel, Warp& w, int start) {
    std::vector<int> order(32);
    std::iota(order.begin(), order.end(), 0);
    shuffleOrder(order, w.block->launch);
    auto exits = [&](int place) { return kernel.code[place].flow == Flow::exit; };
    int stop = -1;
    for (int lane : order) {
        Strand alone = {start, 1u << lane, -1};
        advance(kernel, w, alone);
        if (stop >= 0 && stop != alone.next && !(exits(stop) && exits(alone.next))) {
            throw partial(kernel.code[exits(stop) ? alone.next : stop]);
        }
        stop = alone.next;
    }
    return stop;
}

// This is the most that lanes may drift apart on Volta and later.
static int runApart(Kernel& kernel, Warp& w) {
    while (!w.strands.empty()) {
        int stop = gatherLanes(kernel, w, w.strands[0].next);
        w.strands[0].next = stop + 1;
        Instruction& op = kernel.code[stop];
        if (op.flow == Flow::barrier) return stop;
        execute(w, op, allLanes);
        if (op.flow == Flow::exit) w.strands.clear();
    }
    return ended;
}

// Registers start as garbage, and keep what earlier blocks left in them.
static Warp startWarp(Kernel& kernel, Block& b, u32 block, u32 warp) {
    if (kernel.registers.size() == warp) {
        std::vector<Row>& rows = kernel.registers.emplace_back(kernel.rowCount());
        for (Row& row : rows) std::generate_n(row.lane, 32, b.launch.random);
        for (auto [row, value] : kernel.constants) std::fill_n(rows[row].lane, 32, value);
    }
    Warp w = {kernel.registers[warp].data(), &b, {{0, allLanes, int(kernel.code.size())}}};
    std::iota(w.rows[threadRow].lane, w.rows[threadRow].lane + 32, 32 * warp);
    std::fill_n(w.rows[blockSizeRow].lane, 32, b.launch.threads);
    std::fill_n(w.rows[blockRow].lane, 32, block);
    if (b.launch.counting) w.arrival.resize(kernel.rowCount());
    return w;
}

void runBlock(Kernel& kernel, const Launch& launch, u32 block, Counts& counts) {
    constexpr int barrierCycles = 25;
    Block b = {launch, counts, 8 * kernel.parameters.size(), std::vector<u8>(launch.sharedBytes, u8(launch.random() | 0x40))};
    if (launch.counting) b.recent.resize(1024);
    std::vector<Warp> warps;
    for (u32 warp = 0; warp < launch.threads / 32; warp++) warps.push_back(startWarp(kernel, b, block, warp));
    for (;;) {
        shuffleOrder(warps, launch);
        int barrier = ended;
        u64 latest = 0;
        for (Warp& w : warps) {
            int reached = launch.lanesApart ? runApart(kernel, w) : runTogether(kernel, w);
            if (&w != &warps[0] && reached != barrier) throw Fault{"only some warps reach " + placeOf(kernel.code[std::max(reached, barrier)])};
            barrier = reached;
            latest = std::max(latest, w.clock);
        }
        if (barrier == ended) {
            counts.cycles += latest;
            return;
        }
        kernel.code[barrier].executed += warps.size();
        for (Warp& w : warps) w.clock = latest + barrierCycles;
    }
}

}  // namespace ptx

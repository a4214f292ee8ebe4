// Loads, stores and atomics, with a check of every address.
#include <cstdio>

#include "machine.h"

namespace ptx {

// Assumed latencies in cycles: of a hit in L1 or of shared memory, of L2, and of a first read of the matrices.
static constexpr int nearLatency = 30, cacheLatency = 250, farLatency = 600;
static constexpr u64 sectorBytes = 32, lineBytes = 128;

// Block::recent marks a sector that was only prefetched. To be safe, its first read counts as a hit in L2 and not in L1.
static constexpr u64 prefetched = 1ull << 63;
static u64& recentSlot(Block& b, u64 sector) { return b.recent[sector * 0x9E3779B97F4A7C15 >> 54]; }

static bool isShared(const Instruction& op, u64 address) {
    return op.space == Space::shared || (op.space == Space::generic && address >= sharedWindow);
}

static bool fits(u64 offset, u64 size, u64 room) { return offset < room && size <= room - offset; }

// Returns the bytes at an address, or null if they are not all in the instruction's state space.
static u8* locate(Block& b, const Instruction& op, u64 address, u64 size) {
    if (op.space == Space::parameter) {
        return fits(address, size, b.parameterBytes) ? (u8*)b.launch.arguments + address : nullptr;
    }
    if (isShared(op, address)) {
        u64 offset = address - sharedStart - (op.space == Space::generic ? sharedWindow : 0);
        return fits(offset, size, b.shared.size()) ? b.shared.data() + offset : nullptr;
    }
    auto& [start, end] = b.allocation;
    if (!fits(address - start, size, end - start)) b.allocation = b.launch.allocationAt(address);
    return fits(address - start, size, end - start) ? reinterpret_cast<u8*>(address) : nullptr;
}

// Counts the distinct sectors of global memory that the lanes ask for, and sets the access's delay.
static void countSectors(Warp& w, const Instruction& op, u32 lanes) {
    w.delay = op.space == Space::parameter ? 0 : nearLatency;
    u64 sectors[32];
    int distinct = 0;
    eachLane(lanes, [&](int l) {
        u64 address = w.rows[op.address].lane[l] + op.offset, sector = address / sectorBytes;
        if (op.space == Space::parameter || isShared(op, address)) return;
        if (std::find(sectors, sectors + distinct, sector) == sectors + distinct) sectors[distinct++] = sector;
    });
    w.block->counts.bytes += sectorBytes * distinct;
    for (int i = 0; i < distinct; i++) {
        u64& slot = recentSlot(*w.block, sectors[i]);
        if (slot == (sectors[i] | prefetched)) w.delay = std::max<int>(w.delay, cacheLatency);
        else if (slot != sectors[i] || op.name[0] == 'a') w.delay = op.readOnly ? farLatency : cacheLatency;
        slot = sectors[i];
    }
}

// Calls use(lane, elements) for each lane.
template <class T, class Use>
static void access(Warp& w, const Instruction& op, u32 lanes, Use use) {
    if (w.block->launch.counting) countSectors(w, op, lanes);
    u64 size = sizeof(T) * op.width;
    eachLane(lanes, [&](int l) {
        u64 address = w.rows[op.address].lane[l] + op.offset;
        u8* bytes = locate(*w.block, op, address, size);
        if (!bytes || (address & (size - 1)) != 0) {
            char text[96];
            snprintf(text, sizeof text, "%s address %#lx in lane %d", bytes ? "misaligned" : "illegal", address, l);
            throw Fault{text};
        }
        use(l, reinterpret_cast<T*>(bytes));
    });
}

template <class T>
static void load(Warp& w, const Instruction& op, u32 lanes) {
    access<T>(w, op, lanes, [&](int l, T* elements) {
        for (int i = 0; i < op.width; i++) w.operand(op, i)[l] = toRegister(elements[i]);
    });
}

template <class T>
static void store(Warp& w, const Instruction& op, u32 lanes) {
    access<T>(w, op, lanes, [&](int l, T* elements) {
        for (int i = 0; i < op.width; i++) elements[i] = fromRegister<T>(w.operand(op, i)[l]);
    });
}

template <class T, class Combine>
static void atomic(Warp& w, const Instruction& op, u32 lanes) {
    access<T>(w, op, lanes, [&](int l, T* element) {
        T old = *element;
        *element = Combine{}(old, T(w.operand(op, 1)[l]));
        w.operand(op, 0)[l] = old;
    });
}

// A GPU would ignore a bad address here, but it is still a mistake.
static void prefetch(Warp& w, const Instruction& op, u32 lanes) {
    Block& b = *w.block;
    eachLane(lanes, [&](int l) {
        u64 address = w.rows[op.address].lane[l] + op.offset, line = address / lineBytes * lineBytes;
        if (!locate(b, op, address, 1)) throw Fault{"prefetch of an illegal address"};
        if (!b.launch.counting) return;
        b.counts.bytes += lineBytes;
        for (u64 sector = line / sectorBytes; sector < (line + lineBytes) / sectorBytes; sector++) {
            if (recentSlot(b, sector) != sector) recentSlot(b, sector) = sector | prefetched;
        }
    });
}

void bindMemory(Instruction& op, const std::vector<std::string>& parts) {
    if (op.name == "prefetch.L1") {
        op.action = prefetch;
        op.outputs = 0;
    }
    if (op.name == "atom.add.u32") op.action = atomic<u32, std::plus<>>;
    if (op.name == "atom.add.u64") op.action = atomic<u64, std::plus<>>;
    if (op.name == "atom.or.b32") op.action = atomic<u32, std::bit_or<>>;
    bool isLoad = parts[0] == "ld";
    if (!isLoad && parts[0] != "st") return;
    for (size_t i = 1; i + 1 < parts.size(); i++) {
        if (parts[i] == "global") op.space = Space::global;
        else if (parts[i] == "shared") op.space = Space::shared;
        else if (parts[i] == "param") op.space = Space::parameter;
        else if (parts[i] == "nc") op.readOnly = true;
        else if (parts[i] == "v2") op.width = 2;
        else if (parts[i] == "v4") op.width = 4;
        else return;
    }
    op.outputs = isLoad ? op.width : 0;
    op.action = byType(parts.back(), [&]<class T>(T) -> Action { return isLoad ? load<T> : store<T>; });
}

}  // namespace ptx

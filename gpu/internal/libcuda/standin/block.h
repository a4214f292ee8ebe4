// The state of a warp, which the scheduler and the collectives share.
#pragma once
#include "standin.h"

namespace standin {

// What the lanes brought to one collective.
struct Round {
    uint32_t a[lanes], b[lanes];
    uint32_t votes;  // the low bit of each a
};

struct Warp {
    uint32_t ready;  // a bit for each lane that can run
    int waiting;     // lanes at the collective called from site
    Site site;
    unsigned count;
    Round rounds[2];
};

// Waits until all lanes of the warp have made the same call.
const Round& gather(uint32_t a, uint32_t b, Site, bool ordersMemory = false);

}  // namespace standin

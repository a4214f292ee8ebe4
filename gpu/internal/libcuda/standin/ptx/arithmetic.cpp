// The instructions that each lane executes on its own registers.
#include <cmath>
#include <limits>

#include "machine.h"

namespace ptx {

using std::string;

// lg2.approx.ftz, as wrong as the manual allows, upwards or downwards: by 2⁻²² in (½, 2), and by that share elsewhere.
static float roughLog2(float x) {
    if (std::fpclassify(x) == FP_SUBNORMAL) x = 0;
    double exact = std::log2(double(x));
    if (!std::isfinite(exact)) return float(exact);
    bool upwards = toRegister(x) * 0x9E3779B97F4A7C15 >> 63;
    double error = 0x1p-22 * std::max(1.0, std::fabs(exact));
    float result = float(upwards ? exact + error : exact - error);
    return std::fabs(result - exact) > error ? std::nextafterf(result, float(exact)) : result;
}

// bfe
template <class T>
static T bitField(T source, u32 start, u32 length) {
    start &= 255;
    length &= 255;
    u32 kept = start > 31 ? 0 : std::min(length, 32 - start), mask = u32((1ull << kept) - 1);
    u32 field = kept ? u32(source) >> start & mask : 0;
    bool negative = std::is_signed_v<T> && length > 0 && (u32(source) >> std::min(start + length - 1, 31u) & 1);
    return T(negative ? field | ~mask : field);
}

template <class T>
static T divide(T a, T b, bool remainder) {
    if (b == 0) throw Fault{"division by zero"};
    if (remainder && (a < 0 || b < 0)) throw Fault{"the manual leaves the remainder of a negative number to the machine"};
    if (std::is_signed_v<T> && b == T(-1)) return T(0 - u64(a));
    return remainder ? a % b : a / b;
}

// In these three, stem is the name without its type.
template <class T>
static Action floatingPoint(const string& stem) {
    if (stem == "setp.ltu") return lanewise<T>(FORMULA(!(a >= b)));
    if (stem == "setp.leu") return lanewise<T>(FORMULA(!(a > b)));
    if (stem == "setp.gtu") return lanewise<T>(FORMULA(!(a <= b)));
    if (stem == "setp.geu") return lanewise<T>(FORMULA(!(a < b)));
    // Without .rn the driver may fuse these, so those forms are refused.
    if (stem == "add.rn") return lanewise<T>(FORMULA(a + b));
    if (stem == "sub.rn") return lanewise<T>(FORMULA(a - b));
    if (stem == "mul.rn") return lanewise<T>(FORMULA(a * b));
    if (stem == "div.rn") return lanewise<T>(FORMULA(a / b));
    if (stem == "sqrt.rn") return lanewise<T>(FORMULA(std::sqrt(a)));
    if (stem == "abs") return lanewise<T>(FORMULA(std::fabs(a)));
    if (stem == "neg") return lanewise<T>(FORMULA(-a));
    return nullptr;
}

template <class T>
static Action integer(const string& stem) {
    constexpr u32 bits = 8 * sizeof(T);
    if (stem == "add") return lanewise<T>(FORMULA(T(u64(a) + u64(b))));
    if (stem == "sub") return lanewise<T>(FORMULA(T(u64(a) - u64(b))));
    if (stem == "neg") return lanewise<T>(FORMULA(T(0 - u64(a))));
    if (stem == "mul.lo") return lanewise<T>(FORMULA(T(u64(a) * u64(b))));
    if (stem == "mad.lo") return lanewise<T>(FORMULA(T(u64(a) * u64(b) + u64(c))));
    if (stem == "div") return lanewise<T>(FORMULA(divide(a, b, false)));
    if (stem == "rem") return lanewise<T>(FORMULA(divide(a, b, true)));
    if (stem == "min") return lanewise<T>(FORMULA(std::min(a, b)));
    if (stem == "max") return lanewise<T>(FORMULA(std::max(a, b)));
    if (stem == "and") return lanewise<T>(FORMULA(T(a & b)));
    if (stem == "or") return lanewise<T>(FORMULA(T(a | b)));
    if (stem == "xor") return lanewise<T>(FORMULA(T(a ^ b)));
    if (stem == "not") return lanewise<T>(FORMULA(T(~a)));
    if (stem == "popc") return lanewise<T>(FORMULA(u32(__builtin_popcountll(a))));
    if (stem == "shl") return lanewise<T, u32>(FORMULA(T(b >= bits ? 0 : u64(a) << b)));
    if (stem == "shr") return lanewise<T, u32>(FORMULA(T(b < bits ? a >> b : a < 0 ? T(-1) : T(0))));
    if constexpr (bits == 32) {
        if (stem == "mul.wide") return lanewise<T>(FORMULA(u64(a) * u64(b)));
        if (stem == "bfe") return lanewise<T, u32, u32>(FORMULA(bitField(a, b, c)));
    }
    return nullptr;
}

template <class T>
static Action ofType(const string& stem) {
    if (stem == "mov") return lanewise<T>(FORMULA(a));
    if (stem == "selp") return lanewise<T, T, bool>(FORMULA(c ? a : b));
    if (stem == "setp.eq") return lanewise<T>(FORMULA(a == b));
    if (stem == "setp.ne") return lanewise<T>(FORMULA(a < b || a > b));
    if (stem == "setp.lt") return lanewise<T>(FORMULA(a < b));
    if (stem == "setp.le") return lanewise<T>(FORMULA(a <= b));
    if (stem == "setp.gt") return lanewise<T>(FORMULA(a > b));
    if (stem == "setp.ge") return lanewise<T>(FORMULA(a >= b));
    if constexpr (std::is_floating_point_v<T>) return floatingPoint<T>(stem);
    else return integer<T>(stem);
}

// A conversion to an integer saturates, and turns NaN into 0.
template <class To, class From>
static To truncate(From value) {
    using Limits = std::numeric_limits<To>;
    if (std::isnan(value)) return 0;
    return value >= From(Limits::max()) ? Limits::max() : value <= From(Limits::min()) ? Limits::min() : To(value);
}

template <class To, class From>
static Action conversion(const string& rounding) {
    constexpr bool toFloat = std::is_floating_point_v<To>, fromFloat = std::is_floating_point_v<From>;
    if constexpr (fromFloat && !toFloat) {
        return rounding == "rzi" ? lanewise<From>(FORMULA(truncate<To>(a))) : nullptr;
    } else {
        bool rounds = toFloat && (!fromFloat || sizeof(To) < sizeof(From));
        return rounding == (rounds ? "rn" : "") ? lanewise<From>(FORMULA(To(a))) : nullptr;
    }
}

static u32 dotOfBytes(u32 a, u32 b) {
    return u32(s8(a) * s8(b) + s8(a >> 8) * s8(b >> 8) + s8(a >> 16) * s8(b >> 16) + s8(a >> 24) * s8(b >> 24));
}

static void unpack(Warp& w, const Instruction& op, u32 lanes) {
    eachLane(lanes, [&](int l) {
        u64 whole = w.operand(op, 2)[l];
        w.operand(op, 0)[l] = u32(whole);
        w.operand(op, 1)[l] = whole >> 32;
    });
}

static Action byName(const string& name) {
    if (name == "lg2.approx.ftz.f32") return lanewise<float>(FORMULA(roughLog2(a)));
    if (name == "dp4a.s32.s32") return lanewise<u32>(FORMULA(c + dotOfBytes(a, b)));
    if (name == "dp2a.lo.s32.s32") return lanewise<u32>(FORMULA(c + u32(s16(a) * s8(b) + s16(a >> 16) * s8(b >> 8))));
    if (name == "cvta.global.u64" || name == "cvta.to.global.u64") return lanewise<u64>(FORMULA(a));
    if (name == "cvta.shared.u64") return lanewise<u64>(FORMULA(a + sharedWindow));
    if (name == "mov.pred") return lanewise<u64>(FORMULA(a != 0));
    if (name == "and.pred") return lanewise<bool>(FORMULA(a && b));
    if (name == "or.pred") return lanewise<bool>(FORMULA(a || b));
    if (name == "xor.pred") return lanewise<bool>(FORMULA(a != b));
    if (name == "not.pred") return lanewise<bool>(FORMULA(!a));
    return name == "unpack.b64" ? unpack : nullptr;
}

static int latencyOf(const string& name, const string& verb) {
    if (verb == "div" || verb == "rem" || verb == "sqrt") return 100;
    if (verb == "lg2") return 20;
    // ptxas makes most of these vanish.
    if (verb == "mov" || verb == "cvta" || verb == "unpack" || name == "cvt.u32.u64" || name == "cvt.u64.u32") return 0;
    return 4;
}

void bindArithmetic(Instruction& op, const std::vector<string>& parts) {
    const string &verb = parts[0], &type = parts.back();
    op.latency = latencyOf(op.name, verb);
    op.outputs = verb == "unpack" ? 2 : 1;
    op.action = byName(op.name);
    if (op.action || parts.size() < 2) return;
    if (verb == "cvt" && (parts.size() == 3 || parts.size() == 4)) {
        string rounding = parts.size() == 4 ? parts[1] : "";
        op.action = byType(parts[parts.size() - 2], [&]<class To>(To) {
            return byType(type, [&]<class From>(From) { return conversion<To, From>(rounding); });
        });
    } else {
        op.action = byType(type, [&]<class T>(T) { return ofType<T>(op.name.substr(0, op.name.rfind('.'))); });
    }
}

}  // namespace ptx

// Compiles KERNEL_SOURCE for the host and lists its kernels, which KERNEL_LIST names as ENTRY(name).
#include KERNEL_SOURCE

namespace standin {

template <class... T>
constexpr int countParameters(void (*)(T...)) {
    static_assert(((sizeof(T) == 8 && (__is_pointer(T) || __is_integral(T))) && ...),
                  "the Go binding passes eight bytes for each parameter: use a pointer or an i64");
    static_assert(sizeof...(T) <= maxParameters);
    return sizeof...(T);
}

#define ENTRY(name) {#name, reinterpret_cast<void (*)()>(::name), countParameters(::name)},
const HostKernel hostKernels[] = {
#include KERNEL_LIST
    {},
};

}  // namespace standin

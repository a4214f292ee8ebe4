#include "harness.h"

int main() {
    testKernelChecks();
    testDriverChecks();
    printf("stand-in: %d passed, %d failed\n", passed, failed);
    return failed != 0;
}

#pragma once

namespace wsbm {

constexpr int kExactPartitions = 10000;

// ln q(n, k), the number of ways to write n as a sum of at most k positive integers. A pure
// function: exact for n <= kExactPartitions, asymptotic (within 0.01) beyond.
double log_partitions(double n, double k);

}  // namespace wsbm

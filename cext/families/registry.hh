#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/family.hh"

namespace wsbm {

using LogMarginal = double (*)(double count, const double* sums, const double* parameters);

struct FamilyArguments {
    std::vector<double> parameters;
    size_t num_statistics = 1;
    LogMarginal function = nullptr;
    std::string label;
};

std::shared_ptr<const Family> make_family(const std::string& name, const FamilyArguments& = {});

}  // namespace wsbm

// The definitions behind core/column.hpp.
#pragma once

#include <initializer_list>
#include <memory>
#include <utility>
#include <vector>

#include "hawkes/core/column.hpp"

namespace hawkes {

HAWKES_API Column::Column(std::vector<double> values)
    : values_(std::make_shared<const std::vector<double>>(std::move(values))) {}

HAWKES_API Column::Column(std::initializer_list<double> values) : Column(std::vector<double>(values)) {}

}  // namespace hawkes

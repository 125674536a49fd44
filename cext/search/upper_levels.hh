// Finding the levels above a given one.
#pragma once

#include "search/context.hh"

namespace wsbm {

// Replaces the levels from `first` (at least 1) up with new ones, bottom-up.
void build_upper_levels(Context& context, Hierarchy& hierarchy, size_t first);

// Moves, merges and splits on each upper level, then drops the levels that do not pay.
void refine_upper_levels(Context& context, Hierarchy& hierarchy);

// Builds the levels from `first` up anew, and keeps the better of the old and the new.
void retry_upper_levels(Context& context, Hierarchy& hierarchy, size_t first);

}  // namespace wsbm

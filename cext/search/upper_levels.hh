// Finding the levels above level 0.
#pragma once

#include "search/context.hh"

namespace wsbm {

// Moves, merges and splits on each upper level, then drops the levels that do not pay.
void refine_upper_levels(Context& context, Hierarchy& hierarchy);

// Builds anew, bottom-up, as many of the top levels as cost about a sweep of level 0, and keeps the
// better of the old and the new.
void retry_upper_levels(Context& context, Hierarchy& hierarchy);

}  // namespace wsbm

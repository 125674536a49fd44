// The steps that a search is made of. Each works on one level of a hierarchy and is judged by the
// description length of all levels; those that return a number return its change.
#pragma once

#include "search/context.hh"

namespace wsbm {

// Offers each node its best other group; at a positive temperature, also uphill.
double sweep_nodes(Context& context, Hierarchy& hierarchy, size_t level, double temperature);

// The same for small connected pieces of the groups of level 0. A clique, say, never moves node by
// node, since each node alone is better off staying. Must follow a sweep of the nodes.
double sweep_pieces(Context& context, Hierarchy& hierarchy, double temperature);

// Draws each node's group anew by the shortlist alone, which must be fresh and see all. That is
// many times quicker than a sweep, and about as good while groups are large.
double redraw_nodes(Context& context, Hierarchy& hierarchy, double temperature);

// Which groups to cut: those that show more than noise; also those whose cut nearly pays; or all.
enum class Cuts { clear, promising, all };

// Cuts groups of level 0 in two, whether or not that pays.
double halve_groups(Context& context, Hierarchy& hierarchy, Cuts cuts);

// Tries a random cut of each group, and keeps those that pay once their nodes have settled.
void split_groups(Context& context, Hierarchy& hierarchy, size_t level);

// Makes the cheapest merges until `count` groups are left or the candidates run out.
double merge_down_to(Context& context, Hierarchy& hierarchy, size_t level, size_t count);

// Makes the merges that pay.
double merge_groups(Context& context, Hierarchy& hierarchy, size_t level);

// Merges several pairs of groups of level 0 under one parent, where only all together pay: a parent
// whose children are all halves describes them better than it would a mix of halves and wholes.
double merge_siblings(Context& context, Hierarchy& hierarchy);

// Rebuilds each group of another partition of level 0, as far as that pays. Of two good partitions,
// each is better in some places.
double adopt_groups(Context& context, Hierarchy& hierarchy, const Partition& other);

// Moves, merges and splits on each upper level, then drops the levels that do not pay.
double refine_upper_levels(Context& context, Hierarchy& hierarchy);

// Builds anew, bottom-up, as many of the top levels as cost about a sweep of level 0, and keeps the
// better of the old and the new.
double retry_upper_levels(Context& context, Hierarchy& hierarchy);

}  // namespace wsbm

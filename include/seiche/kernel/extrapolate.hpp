// Extends fields from the nodes where they are known into those around them.
#pragma once

#include <seiche/kernel/loop.hpp>

#include <array>

namespace seiche::inline SEICHE_ABI::detail {

/// Each node next to known ones takes the mean of their values, and `wider` marks it with them. A null field is
/// passed over. The nodes that are read are never those that are written.
template <int Dim, Precision Real, GridField... Fields>
void extrapolate(const Field<Dim, Real, 1>& known, Field<Dim, Real, 1>& wider, Fields*... fields) {
  for_each_node<1>(into(wider), [&](const Node<Dim, 1>& node) {
    wider[node][0] = known[node][0];
    if (known[node][0] > 0) return;
    std::array<Address, 2 * Dim> sources{};
    int count = 0;
    for_each_face<Dim>([&](int axis, End end) {
      sources[count] = node.neighbour(axis, sign_of(end));
      if (known[sources[count]][0] > 0) ++count;
    });
    if (count == 0) return;
    wider[node][0] = 1;
    const auto average = [&]<class Values>(Values* field) {
      if (field == nullptr) return;
      typename Values::Value sum = (*field)[sources[0]];
      for (int i = 1; i < count; ++i) sum += (*field)[sources[i]];
      (*field)[node] = sum / static_cast<Real>(count);
    };
    (average(fields), ...);
  });
  ((fields != nullptr ? exchange(*fields, Exchange::copy) : void()), ...);
}

}  // namespace seiche::inline SEICHE_ABI::detail

#include <seiche/core/batch.hpp>
#include <seiche/core/point.hpp>

int main() {
  const seiche::Batch<double> three(3);
  return seiche::Point<2>{three[0], 4}.norm() == 5 ? 0 : 1;
}

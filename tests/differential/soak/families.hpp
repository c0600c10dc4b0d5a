#pragma once

#include <vector>

#include "tests/differential/harness/scenario.hpp"

namespace dictum::test {

/// One of these at namespace scope, beside a family's scenario, adds the family's requests to the soak.
class SoakedFamily {
 public:
  using Maker = Scenario (*)();

  explicit SoakedFamily(Maker maker) { makers().push_back(maker); }

  static std::vector<Scenario> scenarios() {
    std::vector<Scenario> all;
    for (const Maker maker : makers()) all.push_back(maker());
    return all;
  }

 private:
  static std::vector<Maker>& makers() {
    static std::vector<Maker> all;
    return all;
  }
};

}  // namespace dictum::test

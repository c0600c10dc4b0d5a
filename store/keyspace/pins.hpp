#pragma once

#include <string_view>

namespace dictum::store {

/// The jobs that are under way, as the databases see them. A job *pins* its keys: it keeps pointers into them
/// between its slices, so nobody else may change, remove or move them. The job whose slice is running is not
/// meant by any of this.
class Pins {
 public:
  virtual ~Pins() = default;

  virtual bool holds(int database, std::string_view key) const = 0;
  /// The key is about to change, and that cannot wait. No job pins it when this returns.
  virtual void release(int database, std::string_view key) = 0;
  /// The same for all keys of one database, and of all.
  virtual void releaseDatabase(int database) = 0;
  virtual void releaseAll() = 0;
  /// Gives a slice to a job that is still changing a value which the running snapshot must write. Returns
  /// false if there is none.
  virtual bool settleForSnapshot() = 0;
};

}  // namespace dictum::store

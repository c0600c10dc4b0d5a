#include "commands/geo/query.hpp"

#include <utility>

#include "commands/geo/errors.hpp"
#include "commands/geo/measures.hpp"
#include "store/types/geo/geohash.hpp"

namespace dictum::commands::geo {

namespace {

class QueryReader {
 public:
  QueryReader(Call& call, Form form, const store::SortedSet& source, std::optional<Key> destination)
      : call_(call), args_(call.args), source_(source), form_(form), query_{.destination = destination} {}

  Query read() {
    if (form_ != Form::Search) readLeadingArea();
    while (!args_.done()) {
      const bool known = readDetail() || readSelection() || (form_ == Form::Search && readArea()) ||
                         (call_.command.has(Write) && readStorage());
      if (!known) args_.fail(errors::syntax);
    }
    if (!args_.failed()) args_.fail(checkCombination());
    if (query_.count && !query_.any && query_.order == Order::AsFound) query_.order = Order::NearestFirst;
    return query_;
  }

 private:
  void readLeadingArea() {
    if (form_ == Form::AroundPoint) {
      readCentre();
      readCircle();
    } else if (source_.exists()) {
      readCentralMember();
      readCircle();
    } else {
      // Around a member of a missing key, Redis takes any words for the radius and its unit.
      args_.take(3);
    }
  }

  bool readArea() {
    // A polygon has its own centre.
    if (!fromPoint_ && !fromMember_ && !byRadius_ && !byBox_ && args_.accept("bypolygon", 2)) {
      readPolygon();
      return true;
    }
    if (byPolygon_) return false;
    if (!fromPoint_ && args_.accept("frommember", 1))
      readCentralMember();
    else if (!fromMember_ && args_.accept("fromlonlat", 2))
      readCentre();
    else if (!byBox_ && args_.accept("byradius", 2))
      readCircle();
    else if (!byRadius_ && args_.accept("bybox", 3))
      readBox();
    else
      return false;
    return true;
  }

  bool readDetail() {
    if (args_.accept("withdist"))
      query_.withDistance = true;
    else if (args_.accept("withhash"))
      query_.withHash = true;
    else if (args_.accept("withcoord"))
      query_.withPoint = true;
    else
      return false;
    return true;
  }

  bool readSelection() {
    if (args_.accept("asc"))
      query_.order = Order::NearestFirst;
    else if (args_.accept("desc"))
      query_.order = Order::FarthestFirst;
    else if (args_.accept("any"))
      query_.any = true;
    else if (args_.accept("count", 1))
      query_.count = args_.readInteger(1, maxInteger, errors::countOptionNotPositive, errors::notInteger);
    else
      return false;
    return true;
  }

  bool readStorage() {
    const bool namesKey = form_ != Form::Search;
    if (args_.accept("storedist", namesKey ? 1 : 0))
      query_.storesDistance = true;
    else if (namesKey && args_.accept("store", 1))
      query_.storesDistance = false;
    else
      return false;
    if (namesKey) query_.destination = args_.read<Key>();
    return true;
  }

  void readCentre() {
    fromPoint_ = true;
    query_.area.centre = readPoint(call_);
  }

  void readCentralMember() {
    fromMember_ = true;
    if (const auto score = source_.score(args_.read<Name>()))
      query_.area.centre = store::geo::pointOf(*score);
    else if (source_.exists())
      args_.fail(errors::geoNoSuchMember);
  }

  void readCircle() {
    byRadius_ = true;
    const double radius = args_.readWith(store::parseDouble, errors::geoRadiusNotNumber);
    if (radius < 0) args_.fail(errors::geoRadiusNegative);
    query_.unit = readUnit(args_);
    query_.area.shape = store::geo::Circle{radius * query_.unit};
  }

  void readBox() {
    byBox_ = true;
    const double width = args_.readWith(store::parseDouble, errors::geoWidthNotNumber);
    const double height = args_.readWith(store::parseDouble, errors::geoHeightNotNumber);
    if (width < 0 || height < 0) args_.fail(errors::geoBoxNegative);
    query_.unit = readUnit(args_);
    query_.area.shape = store::geo::Box{width * query_.unit, height * query_.unit};
  }

  void readPolygon() {
    byPolygon_ = true;
    const std::int64_t count = args_.readWith(store::parseInteger, errors::geoVertexCountInvalid);
    if (count < 3 || std::cmp_greater(count, args_.remaining() / 2)) args_.fail(errors::geoTooFewVertices);
    store::geo::Polygon polygon;
    while (!args_.failed() && std::ssize(polygon.vertices) < count)
      polygon.vertices.push_back(readPoint(call_));
    if (!args_.failed()) query_.area = {polygon.centroid(), std::move(polygon)};
  }

  /// Whether the options go together.
  Status checkCombination() const {
    const Bytes spelt = args_.request()[0].bytes;
    if (query_.destination && query_.details() > 0)
      return call_.error("ERR ", form_ == Form::Search ? "GEOSEARCHSTORE" : "STORE option in GEORADIUS",
                         " is not compatible with WITHDIST, WITHHASH and WITHCOORD options");
    const bool needsCentreAndSize = form_ == Form::Search && !byPolygon_;
    if (needsCentreAndSize && !fromMember_ && !fromPoint_)
      return call_.error("ERR exactly one of FROMMEMBER or FROMLONLAT can be specified for ", spelt);
    if (needsCentreAndSize && !byRadius_ && !byBox_)
      return call_.error("ERR exactly one of BYRADIUS and BYBOX can be specified for ", spelt);
    if (query_.any && !query_.count) return errors::geoAnyNeedsCount;
    return {};
  }

  Call& call_;
  Arguments& args_;
  const store::SortedSet& source_;
  Form form_;
  Query query_;
  bool fromMember_ = false;
  bool fromPoint_ = false;
  bool byRadius_ = false;
  bool byBox_ = false;
  bool byPolygon_ = false;
};

}  // namespace

Query readQuery(Call& call, Form form, const store::SortedSet& source, std::optional<Key> destination) {
  return QueryReader(call, form, source, destination).read();
}

}  // namespace dictum::commands::geo

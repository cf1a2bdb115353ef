// The meaning of an Abaqus input file's mesh keywords.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <regex>
#include <set>
#include <utility>

#include "lib/io/text.hpp"
#include "models/mesh/abaqus_cards.hpp"
#include "models/mesh/mesh_builder.hpp"
#include "models/mesh/readers.hpp"

namespace expodyn::models {
namespace {

/// Letters after the node count choose an integration rule or a formulation, which a mesh does not need.
std::optional<CellType> abaqus_cell_type(const std::string& name) {
  static const std::regex pattern("d?(c3d|cps|cpe|cax|c2d|c1d|t2d|t3d|b2|b3|pipe2|pipe3)([0-9]{1,2})[a-z]*");
  std::smatch match;
  const std::string lower = io::lower_case(name.substr(0, 20));
  if (!std::regex_match(lower, match, pattern)) return std::nullopt;
  const std::string family = match[1];
  int nodes = std::stoi(match[2]);
  if (family[0] == 'b' || family[0] == 'p') nodes = nodes == 2 ? 3 : 2;
  const int dimension = family == "c3d" ? 3 : family[0] == 'c' && family != "c1d" ? 2 : 1;
  for (const Shape shape : {Shape::line, Shape::triangle, Shape::quad, Shape::tetrahedron, Shape::hexahedron}) {
    for (const CellType type : {CellType{shape}, CellType{shape, 2}, CellType{shape, 2, true}}) {
      const bool exists = !type.serendipity || shape == Shape::quad || shape == Shape::hexahedron;
      if (exists && type.dimension() == dimension && type.nodes() == nodes) return type;
    }
  }
  return std::nullopt;
}

/// The corners of faces S1, S2, ...
std::string_view face_corners(Shape shape) {
  if (shape == Shape::hexahedron) return "0123 4765 0451 1562 2673 3740";
  if (shape == Shape::tetrahedron) return "012 031 132 230";
  return shape == Shape::quad ? "01 12 23 30" : shape == Shape::triangle ? "01 12 20" : "";
}

/// The nodes and elements of the model itself, or of one instance of a part. Each has its own numbers.
struct Scope {
  std::string name;
  Point shift{};
  std::optional<std::array<double, 7>> rotation;  ///< two points on the axis, and degrees
  std::unordered_map<Offset, Index> node;
  std::unordered_map<Offset, Index> cell;

  [[nodiscard]] Point place(const Point& point) const {
    if (!rotation) return point + shift;
    const auto& r = *rotation;
    const Point origin{r[0], r[1], r[2]};
    const Point axis = 1 / length(Point{r[3], r[4], r[5]} - origin) * (Point{r[3], r[4], r[5]} - origin);
    const Point arm = point + shift - origin;
    const double angle = r[6] * std::numbers::pi / 180;
    return origin + std::cos(angle) * arm + std::sin(angle) * cross(axis, arm) +
           (1 - std::cos(angle)) * dot(axis, arm) * axis;
  }
};

enum class Kind { nodes, cells, surface };

class AbaqusReader {
 public:
  AbaqusReader(const Deck& deck, const std::string& name) : deck_(deck), name_(name), builder_(name, NodeOrder::vtk) {}

  Mesh read(const Notice& notice) {
    std::vector<const Card*>* collecting = nullptr;
    std::vector<const Card*> model;
    std::vector<std::vector<const Card*>> instances;
    for (const Card& card : deck_.cards()) {
      if (card.keyword == "part") {
        collecting = &parts_[io::lower_case(card.value("name"))];
      } else if (card.keyword == "instance") {
        collecting = &instances.emplace_back(1, &card);
      } else if (card.keyword == "endpart" || card.keyword == "endinstance") {
        collecting = nullptr;
      } else {
        (collecting != nullptr ? *collecting : model).push_back(&card);
      }
    }
    for (const auto& cards : instances) read_instance(cards);
    if (instances.empty() && parts_.size() > 1) refuse("{} has several parts but no *Instance that places them", name_);
    if (instances.empty() && !parts_.empty())
      model.insert(model.begin(), parts_.begin()->second.begin(), parts_.begin()->second.end());
    read_cards(model, scopes_[""]);
    if (notice && !ignored_.empty()) {
      notice(name_ + ": only the mesh is read; ignored: " + io::join({ignored_.begin(), ignored_.end()}));
    }
    if (notice && instances.size() > 1) notice(name_ + ": instances share no nodes, so they are not joined");
    add_short_names();
    return builder_.finish(notice);
  }

 private:
  void read_instance(const std::vector<const Card*>& cards) {
    const Card& header = *cards.front();
    const auto part = parts_.find(io::lower_case(header.value("part")));
    if (part == parts_.end()) header.line.fail("there is no part " + io::excerpt(header.value("part")));
    const auto [entry, added] = scopes_.try_emplace(io::lower_case(header.value("name")), Scope{header.value("name")});
    if (!added) header.line.fail("there is already an instance " + io::excerpt(header.value("name")));
    Scope& scope = entry->second;
    for (const DataLine& line : header.data) {
      const auto fields = line.fields();
      std::array<double, 7> numbers{};
      if (fields.size() > 3 && fields.size() != 7) line.fail("expected a translation, or two points and an angle");
      for (std::size_t k = 0; k < fields.size(); ++k) numbers.at(k) = line.real(fields[k]);
      if (fields.size() <= 3) std::copy_n(numbers.begin(), 3, scope.shift.begin());
      if (fields.size() <= 3) continue;
      if (std::equal(numbers.begin(), numbers.begin() + 3, numbers.begin() + 3))
        line.fail("the axis of rotation has no length");
      scope.rotation = numbers;
    }
    auto all = part->second;
    all.insert(all.end(), cards.begin() + 1, cards.end());
    read_cards(all, scope);
  }

  /// Nodes first, then elements, then sets: a file may have them in any order.
  void read_cards(const std::vector<const Card*>& cards, Scope& scope) {
    for (const Card* card : cards) {
      if (card->keyword == "node") read_nodes(*card, scope);
    }
    for (const Card* card : cards) {
      if (card->keyword == "element") read_elements(*card, scope);
    }
    for (const Card* card : cards) {
      static const std::set<std::string> moves_nodes{"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"};
      static const std::set<std::string> read{"node", "element", "nset", "elset", "surface", "assembly", "endassembly"};
      if (card->keyword == "nset") read_set(*card, Kind::nodes, scope);
      if (card->keyword == "elset") read_set(*card, Kind::cells, scope);
      if (moves_nodes.contains(card->keyword) || (card->keyword == "system" && !card->data.empty())) {
        card->line.fail(
            fmt::format("*{} is not supported; export the mesh with all nodes and elements listed", card->keyword));
      }
      if (!read.contains(card->keyword)) ignored_.emplace(io::split(card->line.text, ',')[0].substr(0, 40));
    }
    for (const Card* card : cards) {
      if (card->keyword == "surface") read_surface(*card, scope);
    }
  }

  [[nodiscard]] static std::string qualified(const Scope& scope, std::string_view name) {
    return scope.name.empty() ? std::string(name) : scope.name + '.' + std::string(name);
  }

  std::vector<Index>& members(Kind kind, const Scope& scope, const std::string& name) {
    auto& groups = builder_.groups();
    const auto [entry, added] = group_of_.try_emplace({kind, io::lower_case(qualified(scope, name))}, groups.size());
    if (added) groups.push_back({qualified(scope, name)});
    if (added && !scope.name.empty()) short_names_.emplace_back(entry->second, name);
    return kind == Kind::nodes ? groups[entry->second].nodes : groups[entry->second].cells;
  }

  /// An instance's set also goes by its own name, unless the assembly has one of that name.
  void add_short_names() {
    for (const auto& [index, name] : short_names_) {
      const auto taken = [&, lower = io::lower_case(name)](Kind kind) { return group_of_.contains({kind, lower}); };
      if (taken(Kind::nodes) || taken(Kind::cells) || taken(Kind::surface)) continue;
      Group alias = builder_.groups()[index];
      alias.name = name;
      builder_.groups().push_back(std::move(alias));
    }
  }

  void read_nodes(const Card& card, Scope& scope) {
    if (card.has("system") && io::lower_case(card.value("system")) != "r")
      card.line.fail("only rectangular coordinates are supported");
    auto* const set = card.has("nset") ? &members(Kind::nodes, scope, card.value("nset")) : nullptr;
    for (const DataLine& line : card.data) {
      const auto fields = line.fields();
      if (fields.empty()) continue;
      Point point{};
      const Offset label = line.integer(fields[0]);
      // Three more numbers may give a normal, which is a unit vector; decimal commas would also give six or so.
      for (std::size_t k = 1; k < fields.size(); ++k) {
        const double value = line.real(fields[k]);
        if (k <= 3) point.at(k - 1) = value;
        if (k > 3 && (fields.size() != 7 || std::abs(value) > 1))
          line.fail("too many numbers for a node; decimal commas cannot be read");
      }
      const Index node = builder_.add_point(scope.place(point));
      if (!scope.node.emplace(label, node).second) line.fail(fmt::format("node {} is defined twice", label));
      if (set != nullptr) set->push_back(node);
    }
  }

  void read_elements(const Card& card, Scope& scope) {
    const auto type = abaqus_cell_type(card.value("type"));
    auto* const set = card.has("elset") ? &members(Kind::cells, scope, card.value("elset")) : nullptr;
    std::vector<Offset> numbers;
    for (const DataLine& line : card.data) {
      for (const auto field : line.fields()) numbers.push_back(line.integer(field));
      if (numbers.empty()) continue;
      if (!type) {
        line.fail(
            fmt::format("cell {} is of type {}; supported are tetrahedra and hexahedra (C3D), plane and axisymmetric "
                        "cells (CPS, CPE, CAX), beams and trusses",
                        numbers[0], io::excerpt(card.value("type"))));
      }
      if (count(numbers) <= type->nodes() && &line != &card.data.back()) continue;
      const Index spare = type->dimension() == 1 ? 1 : 0;  // a beam's orientation node
      if (count(numbers) <= type->nodes() || count(numbers) > type->nodes() + 1 + spare) {
        line.fail(fmt::format("cell {} has {} nodes; expected {}", numbers[0], numbers.size() - 1, type->nodes()));
      }
      std::vector<Index> nodes;
      for (Index k = 1; k <= type->nodes(); ++k) {
        const auto node = scope.node.find(numbers[k]);
        if (node == scope.node.end())
          line.fail(fmt::format("cell {} uses node {}, which is not defined", numbers[0], numbers[k]));
        nodes.push_back(node->second);
      }
      if (type->shape == Shape::line && type->degree == 2) std::swap(nodes[1], nodes[2]);
      const Index cell = add_cell(*type, nodes, numbers[0]);
      if (!scope.cell.emplace(numbers[0], cell).second) line.fail(fmt::format("cell {} is defined twice", numbers[0]));
      if (set != nullptr) set->push_back(cell);
      numbers.clear();
    }
    if (type && !card.data.empty()) dimensions_.insert(type->dimension());
    if (dimensions_.size() == 2 && !std::exchange(mixed_, true))
      ignored_.insert("elements of lower dimension, except as regions");
  }

  Index add_cell(CellType type, const std::vector<Index>& nodes, Offset label) {
    cells_.add(type, nodes, label);
    return builder_.add_cell(type, nodes, label);
  }

  /// A number, a set, or either after an instance's name and a dot.
  std::vector<Index> look_up(const DataLine& line, std::string_view field, Kind kind, const Scope& scope) {
    const auto set = group_of_.find({kind, io::lower_case(qualified(scope, field))});
    if (set != group_of_.end() && !io::to_integer(field)) {
      const Group& group = builder_.groups()[set->second];
      return kind == Kind::nodes ? group.nodes : group.cells;
    }
    const std::size_t dot = field.rfind('.');
    const auto owner =
        dot == std::string_view::npos ? scopes_.end() : scopes_.find(io::lower_case(field.substr(0, dot)));
    const Scope& home = owner == scopes_.end() ? scope : owner->second;
    const auto& known = kind == Kind::nodes ? home.node : home.cell;
    const auto found = known.find(io::to_integer(owner == scopes_.end() ? field : field.substr(dot + 1)).value_or(-1));
    if (found == known.end())
      line.fail(fmt::format("there is no {} or set {}", kind == Kind::nodes ? "node" : "element", io::excerpt(field)));
    return {found->second};
  }

  void read_set(const Card& card, Kind kind, const Scope& scope) {
    const auto instance = card.has("instance") ? scopes_.find(io::lower_case(card.value("instance"))) : scopes_.end();
    if (card.has("instance") && instance == scopes_.end())
      card.line.fail("there is no instance " + io::excerpt(card.value("instance")));
    const Scope& source = card.has("instance") ? instance->second : scope;
    const std::string& name = card.value(card.keyword);
    std::set<Index> found(members(kind, scope, name).begin(), members(kind, scope, name).end());
    if (kind == Kind::nodes && card.has("elset")) {
      for (const Index cell : look_up(card.line, card.value("elset"), Kind::cells, source))
        found.insert(cells_.nodes(cell).begin(), cells_.nodes(cell).end());
    }
    for (const DataLine& line : card.data) {
      const auto fields = line.fields();
      if (card.has("generate") && !fields.empty())
        generate(line, kind == Kind::nodes ? source.node : source.cell, found);
      for (const auto field : fields) {
        if (card.has("generate") || field.empty()) continue;
        for (const Index member : look_up(line, field, kind, source)) found.insert(member);
      }
    }
    members(kind, scope, name).assign(found.begin(), found.end());
  }

  /// A range may have gaps, and may be far longer than the mesh.
  static void generate(const DataLine& line, const std::unordered_map<Offset, Index>& known, std::set<Index>& found) {
    const auto fields = line.fields();
    if (fields.size() < 2 || fields.size() > 3) line.fail("expected first, last and perhaps an increment");
    const Offset first = line.integer(fields[0]);
    const Offset last = line.integer(fields[1]);
    const Offset increment = fields.size() > 2 ? line.integer(fields[2]) : 1;
    if (increment == 0 || last < first) line.fail("expected first <= last and a positive increment");
    if ((last - first) / increment > count(known)) {
      for (const auto& [label, member] : known) {
        if (label >= first && label <= last && (label - first) % increment == 0) found.insert(member);
      }
      return;
    }
    for (Offset label = first; label <= last; label += increment) {
      if (const auto member = known.find(label); member != known.end()) found.insert(member->second);
    }
  }

  /// Without face labels a surface is a set of cells, which as a region for loads means their free faces.
  void read_surface(const Card& card, const Scope& scope) {
    const std::string type = card.has("type") ? io::lower_case(card.value("type")) : "element";
    if ((type != "element" && type != "node") || card.has("combine"))
      return void(ignored_.insert("*Surface " + card.value("name")));
    std::vector<Index> nodes;
    std::vector<Index> faces;
    for (const DataLine& line : card.data) {
      const auto fields = line.fields();
      if (fields.empty()) continue;
      for (const Index member : look_up(line, fields[0], type == "node" ? Kind::nodes : Kind::cells, scope)) {
        if (type == "node") {
          nodes.push_back(member);
        } else if (fields.size() == 1 || cells_.type(member).dimension() < *dimensions_.rbegin()) {
          faces.push_back(member);
        } else {
          faces.push_back(add_face(line, member, fields[1]));
        }
      }
    }
    auto& set = members(type == "node" ? Kind::nodes : Kind::surface, scope, card.value("name"));
    for (const auto* list : {&nodes, &faces}) set.insert(set.end(), list->begin(), list->end());
  }

  /// The face by its corners: regions find its other nodes through the cell.
  Index add_face(const DataLine& line, Index cell, std::string_view label) {
    const auto faces = io::words(face_corners(cells_.type(cell).shape));
    const Offset face = label.size() == 2 && io::lower_case(label)[0] == 's' ? label[1] - '1' : -1;
    if (face < 0 || face >= count(faces))
      line.fail(fmt::format("cell {} has no face {}", cells_.label(cell), io::excerpt(label)));
    std::vector<Index> nodes;
    for (const char corner : faces[face]) nodes.push_back(cells_.nodes(cell)[corner - '0']);
    return add_cell({nodes.size() == 2   ? Shape::line
                     : nodes.size() == 3 ? Shape::triangle
                                         : Shape::quad},
                    nodes, cells_.label(cell));
  }

  const Deck& deck_;
  const std::string& name_;
  MeshBuilder builder_;
  Cells cells_;  ///< as in the builder, but in Abaqus' order of nodes
  std::map<std::string, std::vector<const Card*>> parts_;
  std::map<std::string, Scope> scopes_;
  std::map<std::pair<Kind, std::string>, std::size_t> group_of_;
  std::vector<std::pair<std::size_t, std::string>> short_names_;
  std::set<std::string> ignored_;
  std::set<int> dimensions_;
  bool mixed_ = false;
};

}  // namespace

Mesh parse_abaqus(std::string text, const io::Path& path, const Notice& notice) {
  const Deck deck(std::move(text), path);
  return AbaqusReader(deck, path.string()).read(notice);
}

}  // namespace expodyn::models

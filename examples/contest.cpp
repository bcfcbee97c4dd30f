// Is the graph chordal? Written as for a programming contest: it reads "N M" and the edges from
// standard input, counts vertices from 0, and prints YES or NO. unchanged.toml declares it.

#include <iostream>
#include <set>
#include <vector>

int main() {
    int n, m;
    std::cin >> n >> m;
    std::vector<std::set<int>> neighbors(n);
    for (int u, v; m-- > 0 && std::cin >> u >> v;) neighbors[u].insert(v), neighbors[v].insert(u);

    // In a maximum cardinality search, each vertex's visited neighbours must form a clique.
    std::vector<std::vector<int>> visited_neighbors(n);
    std::set<std::pair<int, int>> queue;  // minus the number of visited neighbours, and the vertex
    for (int v = 0; v < n; ++v) queue.emplace(0, v);
    while (!queue.empty()) {
        const int v = queue.extract(queue.begin()).value().second;
        for (int u : visited_neighbors[v]) {
            const int last = visited_neighbors[v].back();
            if (u != last && !neighbors[last].count(u)) return std::cout << "NO\n", 0;
        }
        for (int u : neighbors[v]) {
            const int count = visited_neighbors[u].size();
            if (!queue.erase({-count, u})) continue;
            visited_neighbors[u].push_back(v);
            queue.emplace(-count - 1, u);
        }
    }
    std::cout << "YES\n";
}

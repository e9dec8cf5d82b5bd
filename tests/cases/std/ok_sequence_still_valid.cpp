// Changes that leave what was borrowed valid, and borrowing again after a change.
#include <cstdio>
#include <deque>
#include <list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

struct Node { int parent; std::string name; };
int fill(char *buffer, std::size_t size);

int reserved(std::vector<int> &values, int count)
{
    values.reserve(values.size() + count);
    int *first = values.data();
    for (int i = 0; i < count; i++)
        values.push_back(i);
    return *first;
}

void repeat_first(std::vector<Node> &nodes) { nodes.push_back(nodes[0]); }
void repeat_text(std::string &line) { line.append(line.c_str()); }

void drop_zeros(std::vector<short> &values)
{
    for (auto it = values.begin(); it != values.end();)
        it = *it == 0 ? values.erase(it) : it + 1;
}

void drop_roots(std::list<Node> &nodes)
{
    for (auto it = nodes.begin(); it != nodes.end();)
        if (it->parent < 0)
            nodes.erase(it++);
        else
            ++it;
}

int bottom_after_pop(std::vector<Node> &stack)
{
    const Node &bottom = stack.front();
    stack.pop_back();
    return bottom.parent + stack.back().parent;
}

int deque_keeps_references(std::deque<Node> &nodes)
{
    Node &first = nodes.front();
    nodes.push_back(Node{0, "leaf"});
    return first.parent;
}

char cut_to_what_was_read()
{
    std::vector<char> buffer(64);
    char *data = buffer.data();
    buffer.resize(fill(data, buffer.size()));
    return data[0];
}

int storage_moves_with_the_vector(std::vector<int> &kept)
{
    int *first;
    {
        std::vector<int> made(3);
        first = &made[0];
        kept = std::move(made);
    }
    return *first;
}

int owned_by_the_vector(std::vector<std::shared_ptr<Node>> &nodes)
{
    Node *raw = new Node{};
    {
        std::shared_ptr<Node> owner(raw);
        nodes.push_back(owner);
    }
    return raw->parent;
}

void elements_own_their_pointers()
{
    std::vector<std::unique_ptr<Node>> nodes(1);
    nodes[0].reset(new Node{});
    nodes.emplace_back(new Node{});
}

int set_through_back()
{
    int one = 1;
    std::vector<int *> cells;
    cells.push_back(nullptr);
    cells.back() = &one;
    return *cells[0];
}

static void keep(std::vector<std::shared_ptr<int>> &kept, std::shared_ptr<int> number) { kept.push_back(number); }

int kept_by_callee(std::vector<std::shared_ptr<int>> &kept, int *raw)
{
    {
        std::shared_ptr<int> owner(raw);
        keep(kept, owner);
    }
    return *raw;
}

// Every caller of `count_bones` has tested what the getter gives.
struct Skin { int bones; };

struct Mesh {
    Skin *attached;
    Skin *skin() const { return attached; }
};

int count_bones(const Mesh &mesh) { return mesh.skin()->bones; } // expect-low: null-deref

int bones(const Mesh &mesh) { return mesh.skin() != nullptr ? count_bones(mesh) : 0; }
int joints(const Mesh &mesh) { return mesh.skin() != nullptr ? count_bones(mesh) - 1 : 0; }
bool is_rigged(const Mesh &mesh) { return mesh.skin() != nullptr; }

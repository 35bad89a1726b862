#include "atlas/storage/lock.hpp"

#include <gtest/gtest.h>

#include "omegamap/error.hpp"
#include "scratch.hpp"

namespace omegamap {
namespace {

using namespace std::chrono_literals;

class Lock : public testing::Test {
protected:
    static constexpr const char* name = ".atlas.h5.omegamap-lock";
    static constexpr const char* foreign = "process 7 on far\nfar 1-2-3 45\n0123456789abcdef\n9\n";

    Scratch scratch;
    std::filesystem::path path = scratch / "atlas.h5";
    std::string warnings;
    LockOptions quick{.lease = 150ms, .warn = [this](const auto& text) { warnings += text; }};
};

TEST_F(Lock, OnlyOneWriterHasItByWhateverName) {
    std::filesystem::create_symlink("atlas.h5", scratch / "link.h5");
    {
        const AtlasLock lock(path);
        EXPECT_THROW(AtlasLock{path}, InputError);
        EXPECT_THROW(AtlasLock{scratch / "link.h5"}, InputError);
    }
    EXPECT_FALSE(std::filesystem::exists(scratch / name));
    EXPECT_NO_THROW(AtlasLock{path});
}

TEST_F(Lock, ALeftoverOfThisNodeIsTakenAtOnce) {
    const std::string left = (AtlasLock(path), scratch.read(name));
    ASSERT_NE(left, "");
    scratch.write(name, left);
    const AtlasLock lock(path, quick);
    EXPECT_EQ(warnings, "");
}

TEST_F(Lock, ALeftoverOfAnotherNodeIsTakenAfterItsLease) {
    scratch.write(name, foreign);
    const AtlasLock lock(path, quick);
    EXPECT_NE(warnings.find("process 7 on far no longer writes"), std::string::npos);
    EXPECT_EQ(scratch.read(name).find("on far"), std::string::npos);
    EXPECT_NO_THROW(lock.check());
}

TEST_F(Lock, TheWaitEndsWithARenewalAReleaseOrAStop) {
    const auto meanwhile = [&](const std::function<bool()>& action) {
        scratch.write(name, foreign);
        const AtlasLock lock(path, {.lease = 150ms, .stop = action});
    };
    EXPECT_THROW(meanwhile([&] { return scratch.write(name, foreign + std::string("1")).empty(); }),
                 InputError);
    int looks = 0;
    meanwhile([&] { return ++looks > 1 || !std::filesystem::remove(scratch / name); });
    EXPECT_EQ(looks, 1);
    EXPECT_THROW(meanwhile([] { return true; }), std::runtime_error);
    EXPECT_EQ(scratch.read(name), foreign);
}

TEST_F(Lock, AHolderThatWasTakenForDeadFindsOutAndLeavesTheLockAlone) {
    {
        const AtlasLock lock(path, {.lease = 24h});
        scratch.write(name, foreign);
        EXPECT_THROW(lock.check(), std::runtime_error);
    }
    EXPECT_EQ(scratch.read(name), foreign);
}

TEST_F(Lock, WhoeverMayWriteInTheFolderMayWriteIt) {
    using std::filesystem::perms;
    for (const perms shared : {perms::none, perms::group_write}) {
        std::filesystem::permissions(scratch / ".", perms::owner_all | shared);
        const AtlasLock lock(path);
        EXPECT_EQ(std::filesystem::status(scratch / name).permissions() &
                      (perms::group_write | perms::others_write),
                  shared);
    }
}

}  // namespace
}  // namespace omegamap

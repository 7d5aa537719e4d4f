using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Queues;
using CupsBrowsed.Daemon.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace CupsBrowsed.UnitTests.Storage;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class StoredFormatTests : IDisposable
{
    private readonly string root = Directory.CreateTempSubdirectory("state").FullName;

    private SavedSettings Saved => new(new StateFolder(root), new OriginalFiles(() => [], NullLogger.Instance), NullLogger.Instance);

    // These two texts are released formats. They must keep opening, so add to them and never edit them.
    [Test]
    public void Version_1_of_the_saved_settings_opens()
    {
        Write("settings/laser.json", """{"version":1,"queue":"Laser","options":{"*PageSize":"A5","printer-location":"Büro"},"unsorted":false}""");
        Assert.That(Saved.Load("LASER", null, new Settings()).Options, Is.EqualTo(new Dictionary<string, string> { ["*PageSize"] = "A5", ["printer-location"] = "Büro" }));
    }

    [Test]
    public void Version_1_of_a_pin_opens()
    {
        Write("pins/laser.json", """{"version":1,"printer":"laser","key":{"fingerprint":"sha256:ab","port":443,"resource":"ipp/print"}}""");
        Assert.That(new PinStore(new StateFolder(root), NullLogger.Instance).Load("laser"), Is.EqualTo(new KeyPin("sha256:ab", 443, "ipp/print")));
    }

    [TestCase("")]
    [TestCase("{\"version\":1,\"queue\":\"La")]
    [TestCase("{\"version\":1}")]
    [TestCase("{\"version\":1,\"queue\":\"Laser\",\"options\":{\"a\":null}}")]
    [TestCase("{\"version\":\"1\"}")]
    [TestCase("{\"version\":99,\"queue\":\"Laser\",\"options\":{}}")]
    [TestCase("[1]")]
    public void A_damaged_or_later_file_is_set_aside_whole(string content)
    {
        Write("settings/laser.json", content);
        Assert.That(Saved.Load("Laser", null, new Settings()).Options, Is.Empty);
        Assert.That(File.ReadAllText(Path.Combine(root, "settings/laser.json.damaged")), Is.EqualTo(content));
    }

    [TestCase("settings/laser.json")]
    [TestCase("settings/laser.json.new")]
    public void Nothing_is_written_through_a_symbolic_link(string link)
    {
        Write("settings/victim", "untouched");
        File.CreateSymbolicLink(Path.Combine(root, link), "victim");
        Saved.Save("Laser", new UserChanges(UserChanges.None.Options.Add("a-default", "b")), new Settings());
        Assert.That(File.ReadAllText(Path.Combine(root, "settings/victim")), Is.EqualTo("untouched"));
        Assert.That(Saved.Load("Laser", null, new Settings()).Options, Has.Count.EqualTo(1));
    }

    [Test]
    public void A_folder_that_is_a_symbolic_link_is_refused()
    {
        Directory.CreateSymbolicLink(Path.Combine(root, "settings"), Directory.CreateDirectory(Path.Combine(root, "elsewhere")).FullName);
        Assert.That(() => Saved.Save("Laser", UserChanges.None, new Settings()), Throws.InstanceOf<IOException>().With.Message.Contains("symbolic link"));
    }

    public void Dispose() => Directory.Delete(root, recursive: true);

    private void Write(string file, string content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(root, file))!);
        File.WriteAllText(Path.Combine(root, file), content);
    }
}

using CupsBrowsed.Daemon.Commands;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Hosting;

namespace CupsBrowsed.UnitTests.Commands;

public class ArgumentTests
{
    [TestCase("-c/x.conf", "/x.conf||None")]
    [TestCase("-C /x.conf -vvv", "/x.conf||Stderr")]
    [TestCase("-c /x -oA=1 -O B=2 --DEBUG -l", "/x|A=1,B=2|File, Stderr")]
    [TestCase(
        "-c /x --autoshutdown=avahi --autoshutdown-timeout 5 --autoshutdown-on=whenever",
        "/x|AutoShutdown=avahi,AutoShutdownTimeout=5,AutoShutdownOn=whenever|None"
    )]
    public void The_originals_spellings_parse(string line, string expected)
    {
        var source = DaemonArguments.Parse(line.Split(' '), out _)!;
        Assert.That($"{source.Path}|{string.Join(',', source.Overrides)}|{source.Debugging}", Is.EqualTo(expected));
    }

    [TestCase("--version", null)]
    [TestCase("-H", null)]
    [TestCase("-c -d", "-c needs a value")]
    [TestCase("--autoshutdown=maybe", "bad value \"maybe\" for --autoshutdown")]
    [TestCase("--autoshutdown-timeout=-1", "bad value \"-1\" for --autoshutdown-timeout")]
    [TestCase("-d --frobnicate", "unknown argument \"--frobnicate\"")]
    public void Anything_else_gives_the_usage_text(string line, string? expected) =>
        Assert.That(
            (DaemonArguments.Parse(line.Split(' '), out var mistake), mistake),
            Is.EqualTo(((ConfigurationSource?)null, expected))
        );

    [Test]
    public void The_debug_flags_add_to_the_file() =>
        Assert.That(
            new ConfigurationSource("/nonexistent", ["DebugLogging file"], DebugLogging.Stderr)
                .Read()
                .Settings.DebugLogging,
            Is.EqualTo(DebugLogging.File | DebugLogging.Stderr)
        );

    [TestCase("CUPS_SERVER=/tmp/s", "/conf.sock", "/tmp/s")]
    [TestCase("CUPS_SERVER=[::1]:8631", "/conf.sock", "[::1]:8631")]
    [TestCase("IPP_PORT=8631", "/conf.sock", "/conf.sock")]
    [TestCase("IPP_PORT=8631", "/absent", "localhost:8631")]
    [TestCase("=", null, CupsdAddress.DefaultSocket)]
    public void Cupsd_is_chosen_in_the_originals_order(string variable, string? domainSocket, string expected)
    {
        var endpoint = CupsdAddress.Choose(
            domainSocket,
            name => variable.Split('=') is var pair && pair[0] == name ? pair[1] : null,
            path => path != "/absent"
        );
        Assert.That(endpoint.SocketPath ?? endpoint.Authority, Is.EqualTo(expected));
    }
}

using System.Net.Sockets;
using System.Text;

namespace CupsBrowsed.LabTests.Directives;

/// <summary>What a service manager sees of the daemon: sd_notify(3) messages, and its exit code.</summary>
public class ServiceManagerTests : LabTest
{
    private const string NotifySocket = "/run/notify";

    [Test]
    public void The_manager_hears_of_the_start_a_reload_and_the_stop([Values(Signal.Term, Signal.Interrupt)] Signal end)
    {
        var client = Lab.StartClient(avahi: false);
        using var manager = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        manager.ReceiveTimeout = (int)Eventually.Deadline.TotalMilliseconds;
        manager.Bind(new UnixDomainSocketEndPoint(client.PathOf(NotifySocket)));
        var daemon = Start(client, $"NOTIFY_SOCKET={NotifySocket}");

        Assert.That(Next(manager), Is.EqualTo("READY=1"));
        Assert.That(client.CupsBrowsed("status").ExitCode, Is.Zero, "ready means that it answers");
        daemon.Send(Signal.Hup);
        Assert.That(Next(manager), Does.StartWith("RELOADING=1\nMONOTONIC_USEC="));
        Assert.That(Next(manager), Is.EqualTo("READY=1"));
        daemon.Send(end);
        Assert.That(Next(manager), Is.EqualTo("STOPPING=1"));
        Assert.That(daemon.WaitForExit(), Is.Zero);
    }

    [Test]
    public void A_part_that_fails_ends_the_daemon_with_an_error()
    {
        // No timer runs for centuries, so the part that feeds the watchdog throws.
        var daemon = Start(Lab.StartClient(avahi: false), "WATCHDOG_USEC=9000000000000000");

        Assert.That(daemon.WaitForExit(), Is.EqualTo(1));
        Assert.That(daemon.LogLines("A part of the daemon failed"), Has.Length.EqualTo(1));
    }

    private static LabProcess Start(LabHost host, string variable)
    {
        host.InstallPrograms();
        return host.Start("cups-browsed", "env", variable, Daemons.Program);
    }

    private static string Next(Socket manager)
    {
        var message = new byte[256];
        return Encoding.ASCII.GetString(message, 0, manager.Receive(message));
    }
}

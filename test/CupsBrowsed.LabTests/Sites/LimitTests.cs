using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Sites;

public class LimitTests : LabTest
{
    [Test]
    public void A_command_that_meets_a_limit_names_it()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        client.AddUser("bob");
        client.StartDaemon();
        client.WaitUntilConfirmed(1);
        var option = new string('a', 100_000);
        client.WriteFile("/etc/large.conf", new string('#', 1_100_000));

        Assert.That(client.CupsBrowsed("check-config", "/etc/large.conf").Error, Does.Contain("1 MiB, the limit"));
        Assert.That(client.CupsBrowsed("explain", "Laser", "-o", "copies=10000").Error, Does.Contain("9999 copies"));
        Assert.That(
            client.CupsBrowsed("explain", "Laser", "-o", option, "-o", option, "-o", option).Error,
            Does.Contain("256 KiB, the limit")
        );

        var watches = Enumerable
            .Range(0, 8)
            .Select(number => client.Start($"watch {number}", LabHost.As("bob", Daemons.Program, "status", "--watch")))
            .ToList();
        watches.ForEach(watch => watch.WaitForLog("Laser"));
        Assert.That(
            client.Try(LabHost.As("bob", Daemons.Program, "status")).Error,
            Does.Contain("8 commands of one user")
        );
        Assert.That(client.Try(LabHost.As("bob", Daemons.Program, "check-config")).ExitCode, Is.Zero);
    }
}

using CupsBrowsed.LabTests.Directives;
using CupsBrowsed.LabTests.Queues;

namespace CupsBrowsed.LabTests.Sites;

public class StoredFileTests : LabTest
{
    private const string State = "/var/lib/cups-browsed";

    [Test]
    public void Damaged_files_are_written_again_at_once_and_never_widen_who_may_print()
    {
        var client = Lab.StartClient();
        var printer = Lab.AddPrinter("Laser");
        var daemon = client.StartUnprivilegedDaemon();
        client.WaitUntilConfirmed(1);
        client.Cups.Lpadmin("-p", "Laser", "-u", "allow:root,bob");
        string[] files = [$"{State}/routes/laser.json", $"{State}/settings/laser.json", $"{State}/queues/laser.json"];
        bool AreWhole() =>
            files.Select(client.ReadFile).ToList() is var texts
            && texts.TrueForAll(text => text.EndsWith('}'))
            && texts.Skip(1).All(text => text.Contains("bob", StringComparison.Ordinal));
        string[] AllowedAfterAStart()
        {
            daemon.Start();
            return [.. client.Cups.WaitForQueue("Laser").GetStrings("requesting-user-name-allowed")];
        }

        Eventually.True(AreWhole);
        foreach (var damage in (string[])["truncate -s 41", "rm", "sed -i s/bob/bo/"])
        {
            client.Shell($"{damage} {string.Join(' ', files)}");
            Eventually.True(AreWhole, what: $"whole files after {damage}");
        }

        // As after a restore from a backup, by root.
        client.Shell($"chown root {string.Join(' ', files)}; chmod 600 {string.Join(' ', files)}");
        Eventually.True(() => client.Run(["stat", "-c", "%U", .. files]).Split('\n').All(owner => owner != "root"));
        client.Shell($"cd {State}; mv routes elsewhere");
        client.PrintsAPage("Laser", printer);
        Eventually.True(() => client.Run("lpstat", "-o") == "");

        daemon.Stop();
        client.Run("truncate", "-s", "41", files[1]);
        Assert.That(AllowedAfterAStart(), Is.EquivalentTo(["root", "bob"]));
        daemon.Stop();
        client.Shell($"truncate -s 41 {State}/settings*/laser.json");
        Assert.That(AllowedAfterAStart(), Is.EqualTo(["root"]));
    }

    [Test]
    public void A_queue_with_the_users_PPD_stays_the_users_when_its_record_is_lost()
    {
        var client = Lab.StartClient();
        Lab.AddPrinter("Laser");
        var daemon = client.StartDaemon();
        client.WaitUntilConfirmed(1);
        client.Cups.Lpadmin("-p", "Laser", "-m", "drv:///sample.drv/generic.ppd");
        Eventually.True(() => !client.Cups.Queue("Laser")!.Contains("cups-browsed-default"));
        var ppd = client.Cups.Ppd("Laser");

        daemon.Stop();
        client.Run("truncate", "-s", "41", $"{State}/queues/laser.json");
        daemon.Start();

        Eventually.True(() =>
            client.ReadFile($"{State}/queues/laser.json").Contains("\"released\":true", StringComparison.Ordinal)
        );
        Assert.That(client.Cups.Ppd("Laser"), Is.EqualTo(ppd));
    }
}

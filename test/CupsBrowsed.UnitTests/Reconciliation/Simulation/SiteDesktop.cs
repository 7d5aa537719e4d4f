using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Discovery.Listings;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Printers;
using CupsBrowsed.UnitTests.Storage;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

/// <summary>A machine whose daemon is fed by one source of whole lists, as a polled server or a directory is.</summary>
internal sealed class SiteDesktop : IDisposable
{
    private readonly FakeTimeProvider time = new();
    private SimulatedDaemon daemon = null!;
    private SourceListing listing = null!;

    public SiteDesktop(Settings settings)
    {
        Cupsd = new FakeCupsd(time) { Notify = happened => daemon.Reconciler.Notice(happened) };
        Settings = settings;
        Start();
    }

    public Settings Settings { get; private set; }

    public FakeCupsd Cupsd { get; }

    public MemoryFiles Files { get; } = new();

    public DateTimeOffset Now => time.GetUtcNow();

    public Route? RouteOf(string queue) =>
        Files.Read(new("routes", StateDirectory.FileNameFor(queue))) is { } content ? RouteFile.Decode(content) : null;

    /// <summary>One round of the source, and the time until the next.</summary>
    /// <param name="listed">Null while the source fails.</param>
    /// <param name="hostsAnswer">Whether the listed hosts do.</param>
    public async Task RunRoundAsync(IReadOnlyCollection<Sighting>? listed, bool hostsAnswer = true)
    {
        if (listed is null)
        {
            listing.ReportRemembered();
            await listing.KeepWhileAnsweringAsync(
                listing.Sightings,
                (_, _) => Task.FromResult(hostsAnswer),
                Settings.Lease(),
                default
            );
        }
        else
        {
            listing.Report(listed);
            listing.KeepOnly(listed.Select(sighting => sighting.Id));
        }

        var end = Now + Settings.BrowseInterval;
        for (var steps = 0; await daemon.StepAsync() is { } wait && Now + wait <= end; steps++)
        {
            Assert.That(steps, Is.LessThan(2000), "the daemon comes to rest");
            time.Advance(wait > TimeSpan.Zero ? wait : TimeSpan.Zero);
        }

        time.SetUtcNow(end);
    }

    public void Reload(Settings next)
    {
        Settings = next;
        daemon.Printers.Reconfigure(next);
    }

    public async Task RestartAsync(Settings next, bool cleanly)
    {
        if (cleanly)
        {
            await daemon.Reconciler.ShutDownAsync(Settings, CancellationToken.None);
        }

        daemon.Dispose();
        Settings = next;
        Start();
    }

    /// <summary>Cuts one file short, or removes it.</summary>
    public void Damage(int choice, bool remove)
    {
        var files = Files.Content.Keys.Where(file => file.Folder is "routes" or "settings" or "queues").ToList();
        if (files.Count == 0)
        {
            return;
        }

        var file = files[choice % files.Count];
        Files.Content[file] = Files.Content[file][..20];
        Files.Damaged.Add(file);
        if (remove)
        {
            Files.Content.Remove(file);
        }

        daemon.Reconciler.NoticeFile(file);
    }

    public void Dispose() => daemon.Dispose();

    private void Start()
    {
        daemon = new SimulatedDaemon(Settings, Cupsd, Files, _ => Sightings.Answer(), time);
        listing = new SourceListing(daemon.Printers, time);
        foreach (var stored in daemon.Printers.TakeRememberedSightings().Where(sighting => !sighting.IsDnsSd))
        {
            listing.Remember(stored with { Id = new(stored.Id.Source, $"{stored.Host}/{stored.RemoteQueue}") });
        }
    }
}

using System.Runtime.InteropServices;
using Microsoft.Extensions.Hosting;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>The signals that the host's lifetime leaves alone. They stay handled while the daemon stops.</summary>
internal sealed class SignalService(
    BrowsingService browsing,
    ConfigurationLoader configuration,
    SystemdReports systemd,
    IHostApplicationLifetime lifetime
) : IHostedService, IDisposable
{
    private PosixSignalRegistration[] registrations = [];

    public Task StartAsync(CancellationToken cancellationToken)
    {
        registrations =
        [
            Signals.Handle(Signals.HangUp, () => configuration.Reload(browsing, systemd)),
            Signals.Handle(Signals.User1, () => browsing.AutoShutdown.Switch(on: false)),
            Signals.Handle(Signals.User2, () => browsing.AutoShutdown.Switch(on: true)),
            // Under systemd the host takes only SIGTERM.
            Signals.Handle(Signals.Interrupt, lifetime.StopApplication),
        ];
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());
}

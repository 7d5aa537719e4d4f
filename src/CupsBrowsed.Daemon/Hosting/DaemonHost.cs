using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Logging;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;

namespace CupsBrowsed.Daemon.Hosting;

/// <summary>The daemon on the generic host, which owns its lifetime. The commands start no host.</summary>
internal static class DaemonHost
{
    /// <summary>Queues that are not removed by then stay, and the next run adopts them.</summary>
    private static readonly TimeSpan StopTime = TimeSpan.FromSeconds(1.5);

    /// <returns>The exit code.</returns>
    public static async Task<int> RunAsync(ConfigurationSource configuration, DaemonLog log)
    {
        HeapTrimmer.StartSmall();
        Signals.StopIgnoring();
        var loader = new ConfigurationLoader(configuration, log);
        var settings = loader.Load();
        if (!StateFolderLock.TryTake(log, out var exclusive))
        {
            return 1;
        }

        using (exclusive)
        {
            using var host = Build(loader, settings, log);
            var browsing = host.Services.GetRequiredService<BrowsingService>();
            await host.StartAsync();
            await host.WaitForShutdownAsync(browsing.Ended);

            // The host ends alike whatever stopped it, and Restart=on-failure needs the difference.
            return browsing.HasFailed ? 1 : 0;
        }
    }

    private static IHost Build(ConfigurationLoader loader, Settings settings, DaemonLog log)
    {
        // Empty, so that no appsettings.json or DOTNET_ variable becomes a second way to configure the daemon.
        var builder = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings { ContentRootPath = "/" });
        builder.Logging.AddProvider(log).SetMinimumLevel(LogLevel.Debug).AddFilter("Microsoft", LogLevel.Warning);

        var services = builder.Services;
        services.Configure<HostOptions>(options => options.ShutdownTimeout = StopTime);

        // AddSystemd would also bring the console logger, and looks at our parent where NOTIFY_SOCKET says enough.
        var systemd = new SystemdReports();
        if (systemd.IsEnabled)
        {
            services.AddSingleton<ISystemdNotifier>(systemd).AddSingleton<IHostLifetime, SystemdLifetime>();
        }

        services.AddSingleton(loader).AddSingleton(settings).AddSingleton(systemd).AddSingleton(TimeProvider.System);
        services.AddSingleton<BrowsingService>();
        services.AddHostedService<SignalService>();
        services.AddHostedService(provider => provider.GetRequiredService<BrowsingService>());
        return builder.Build();
    }
}

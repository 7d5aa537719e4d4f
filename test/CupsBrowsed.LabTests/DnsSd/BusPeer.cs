using Tmds.DBus.Protocol;

namespace CupsBrowsed.LabTests.DnsSd;

/// <summary>Stands in for logind and NetworkManager on a lab host's bus.</summary>
internal sealed class BusPeer : IDisposable
{
    public const string Logind = "org.freedesktop.login1";
    public const string NetworkManager = "org.freedesktop.NetworkManager";

    public const string Policy = $"""
        <busconfig><policy user="root"><allow own="{Logind}"/><allow own="{NetworkManager}"/></policy></busconfig>
        """;

    private readonly DBusConnection bus;

    public BusPeer(LabHost host, params string[] names)
    {
        bus = new DBusConnection($"unix:path={host.PathOf("/run/dbus/system_bus_socket")}");
        Task.Run(async () =>
            {
                await bus.ConnectAsync();
                await Task.WhenAll(names.Select(name => bus.RequestNameAsync(name, RequestNameOptions.None)));
            })
            .GetAwaiter()
            .GetResult();
        host.Lab.Own(this);
    }

    private delegate void Body(ref MessageWriter writer);

    /// <summary>Sends it to each connection by name, which the bus delivers whatever their match rules say.</summary>
    public void PrepareForSleepAtEveryone(bool sleeping)
    {
        foreach (
            var name in Task.Run(bus.ListServicesAsync).GetAwaiter().GetResult().Where(name => name.StartsWith(':'))
        )
        {
            PrepareForSleep(sleeping, name);
        }
    }

    public void PrepareForSleep(bool sleeping, string? destination = null) =>
        Emit(
            "/org/freedesktop/login1",
            $"{Logind}.Manager",
            "PrepareForSleep",
            "b",
            (ref writer) => writer.WriteBool(sleeping),
            destination
        );

    public void NetworkStateChanged(uint state) =>
        Emit("/org/freedesktop/NetworkManager", NetworkManager, "StateChanged", "u", (ref writer) =>
            writer.WriteUInt32(state)
        );

    public void ActiveConnectionsChanged(string connection) =>
        Emit(
            "/org/freedesktop/NetworkManager",
            "org.freedesktop.DBus.Properties",
            "PropertiesChanged",
            "sa{sv}as",
            (ref writer) =>
            {
                writer.WriteString(NetworkManager);
                writer.WriteDictionary(
                    new Dictionary<string, VariantValue>
                    {
                        ["Metered"] = 4u,
                        ["ActiveConnections"] = VariantValue.Array(new[] { new ObjectPath(connection) }),
                    }
                );
                writer.WriteArray(Array.Empty<string>());
            }
        );

    public void Dispose() => bus.Dispose();

    private void Emit(
        string path,
        string @interface,
        string member,
        string signature,
        Body body,
        string? destination = null
    )
    {
        var writer = bus.GetMessageWriter();
        writer.WriteSignalHeader(destination, path, @interface, member, signature);
        body(ref writer);
        bus.TrySendMessage(writer.CreateMessage());
        writer.Dispose();
    }
}

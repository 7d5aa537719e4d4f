using Tmds.DBus.Protocol;

namespace CupsBrowsed.Lab;

/// <summary>
/// A service that Avahi announces for as long as this connection to it lasts. <c>avahi-publish</c> cannot choose an
/// interface.
/// </summary>
internal sealed class AvahiPublication : IDisposable
{
    private const string Avahi = "org.freedesktop.Avahi";
    private const int Any = -1;
    private const int Loopback = 1;

    private readonly DBusConnection bus;

    public AvahiPublication(LabHost host, DnsSdService service, bool loopbackOnly)
    {
        host.Avahi.WaitForLog("Server startup complete");
        bus = new DBusConnection($"unix:path={host.PathOf("/run/dbus/system_bus_socket")}");
        Task.Run(async () =>
            {
                await bus.ConnectAsync();
                var group = await bus.CallMethodAsync(Call("/", "Server", "EntryGroupNew"), (reply, _) =>
                    reply.GetBodyReader().ReadObjectPathAsString()
                );
                await bus.CallMethodAsync(AddService(group, service, loopbackOnly));
                await bus.CallMethodAsync(Call(group, "EntryGroup", "Commit"));
            })
            .GetAwaiter()
            .GetResult();
    }

    public void Dispose() => bus.Dispose();

    private MessageBuffer Call(string path, string face, string member)
    {
        using var writer = bus.GetMessageWriter();
        writer.WriteMethodCallHeader(Avahi, path, $"{Avahi}.{face}", member);
        return writer.CreateMessage();
    }

    private MessageBuffer AddService(string group, DnsSdService service, bool loopbackOnly)
    {
        using var writer = bus.GetMessageWriter();
        writer.WriteMethodCallHeader(Avahi, group, $"{Avahi}.EntryGroup", "AddService", "iiussssqaay");
        writer.WriteInt32(loopbackOnly ? Loopback : Any);
        writer.WriteInt32(Any);
        writer.WriteUInt32(0);
        writer.WriteString(service.Name);
        writer.WriteString(service.Type);
        writer.WriteString("");
        writer.WriteString("");
        writer.WriteUInt16((ushort)service.Port);
        var entries = writer.WriteArrayStart(DBusType.Array);
        foreach (var entry in service.Txt)
        {
            writer.WriteArray(entry);
        }

        writer.WriteArrayEnd(entries);
        return writer.CreateMessage();
    }
}

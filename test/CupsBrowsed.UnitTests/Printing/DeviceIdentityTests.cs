using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Printing;

public class DeviceIdentityTests
{
    private static readonly DeviceIdentity Home = new()
    {
        Uuid = "1",
        Host = "laser.local",
        Model = "Acme 1",
        Resource = "ipp/print",
    };

    [Test]
    public void A_uuid_outlasts_a_new_host_name_and_model() =>
        AssertSame(Home, Home with { Host = "other.local", Model = "Acme 1 rev. B" }, true);

    [Test]
    public void Another_uuid_is_another_device_even_under_the_same_host_name() =>
        AssertSame(Home, Home with { Uuid = "2" }, false);

    [TestCase("LASER.local", "Acme 1", true)]
    [TestCase("laser.local", null, true)]
    [TestCase("laser.local", "Acme 2", false)]
    [TestCase("other.local", "Acme 1", false)]
    [TestCase(null, "Acme 1", false)]
    public void Without_a_uuid_the_host_name_and_the_model_decide(string? host, string? model, bool same) =>
        AssertSame(Home, new DeviceIdentity { Host = host, Model = model }, same);

    [TestCase("laser.local", "ipp/print", "sha256:1", true)]
    [TestCase("laser.local", "ipp/print", "sha256:2", false)]
    [TestCase("laser.local", "ipp/print/second", "sha256:1", false)]
    [TestCase("other.local", "ipp/print", "sha256:1", false)]
    public void A_new_uuid_is_forgiven_where_the_key_and_the_place_are_the_old_ones(
        string host,
        string resource,
        string key,
        bool same
    ) =>
        AssertSame(
            Home with
            {
                Key = "sha256:1",
            },
            Home with
            {
                Uuid = "2",
                Host = host,
                Resource = resource,
                Key = key,
            },
            same
        );

    [TestCase("print.example.org", HostOrigin.Configured, true)]
    [TestCase("localhost", HostOrigin.ThisMachine, false)]
    [TestCase("print.example.org", HostOrigin.Announced, false)]
    [TestCase("server.local", HostOrigin.Configured, false)]
    [TestCase("192.168.1.5", HostOrigin.Configured, false)]
    [TestCase("printer", HostOrigin.Configured, false)]
    [TestCase("printer.LAN.", HostOrigin.Configured, false)]
    [TestCase("printer.fritz.box", HostOrigin.Configured, false)]
    public void A_new_uuid_is_forgiven_on_a_host_that_is_the_same_on_every_network(
        string host,
        HostOrigin origin,
        bool same
    )
    {
        var before = Home with { Host = host, HostOrigin = origin };
        AssertSame(before, before with { Uuid = "2" }, same);
    }

    [TestCase("192.168.1.5", HostOrigin.Configured, "Acme 1", "Acme 1", false)]
    [TestCase("192.168.1.5", HostOrigin.Configured, "Acme 1", null, false)]
    [TestCase("192.168.1.5", HostOrigin.Announced, null, "Other 2", false)]
    [TestCase("printer.lan", HostOrigin.Configured, null, "Other 2", false)]
    [TestCase("192.168.1.5", HostOrigin.Configured, null, null, true)]
    [TestCase("print.example.org", HostOrigin.Configured, "Acme 1", null, true)]
    [TestCase("laser.local", HostOrigin.Announced, "Acme 1", "Acme 1", true)]
    public void A_host_that_any_network_may_have_does_not_stand_in_for_a_missing_uuid(
        string host,
        HostOrigin origin,
        string? model,
        string? shownModel,
        bool isHostEnough
    )
    {
        var expected = Home with { Host = host, HostOrigin = origin, Model = model };
        Assert.That(
            new DeviceIdentity { Model = shownModel }.Proves(expected),
            Is.EqualTo(isHostEnough ? DeviceProof.NeedsHost : DeviceProof.NeedsUuid)
        );
    }

    [TestCase("urn:uuid:B41D07C3-1E5F-3A92-6C08-7FE2A5D93B10", "b41d07c3-1e5f-3a92-6c08-7fe2a5d93b10")]
    [TestCase("B41D07C31E5F3A926C087FE2A5D93B10", "b41d07c3-1e5f-3a92-6c08-7fe2a5d93b10")]
    [TestCase("00000000-0000-0000-0000-000000000000", null)]
    [TestCase("urn:uuid:00000000-0000-1000-8000-123456789ABC", null)]
    [TestCase("", null)]
    public void Uuids_have_one_spelling_and_fillers_count_as_none(string text, string? uuid) =>
        Assert.That(DeviceIdentity.ParseUuid(text), Is.EqualTo(uuid));

    private static void AssertSame(DeviceIdentity one, DeviceIdentity other, bool same) =>
        Assert.That((one.IsSameDeviceAs(other), other.IsSameDeviceAs(one)), Is.EqualTo((same, same)));
}
